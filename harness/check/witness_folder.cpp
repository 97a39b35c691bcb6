#include "harness/check/witness_folder.hpp"

#include <algorithm>

#include <fmt/format.h>

#include "harness/building/cache.hpp"
#include "support/file_writing.hpp"
#include "support/input_error.hpp"

namespace mechcheck::harness {
namespace {

constexpr std::size_t digest_length = 12;

// No separator, no leading dot or dash, and never a name that `import` would find.
std::string harmless_file_name(std::string label) {
    constexpr std::size_t longest = 120;
    label.resize(std::min(label.size(), longest));
    const auto is_plain = [](char c) {
        return (c >= 'a' && c <= 'z') || (c >= 'A' && c <= 'Z') || (c >= '0' && c <= '9');
    };
    for (std::size_t k = 0; k < label.size(); ++k) {
        if (!is_plain(label[k])) label[k] = k > 0 && (label[k] == '-' || label[k] == '.') ? '-' : '_';
    }
    return label;
}

std::string with_stamp(const std::string& text) {
    return fmt::format("{}# Written by mechcheck, which replaces it only while it is unchanged: {}\n", text,
                       digest(text).substr(0, digest_length));
}

// Unset for a link, a folder, or a file that is too large or cannot be read.
std::optional<std::string> plain_contents(const std::filesystem::path& file, std::uintmax_t most_bytes) {
    std::error_code error;
    if (!is_regular_file(symlink_status(file, error)) || file_size(file, error) > most_bytes) return {};
    try {
        return read_bytes(file);
    }
    catch (const input_error&) {
        return {};
    }
}

bool is_untouched_script(const std::filesystem::path& file) {
    constexpr std::uintmax_t largest = 1 << 24;
    const auto text = plain_contents(file, largest).value_or("");
    const auto stamp_size = with_stamp("").size();
    return text.size() >= stamp_size && text == with_stamp(text.substr(0, text.size() - stamp_size));
}

// The first of STEM.EXT, STEM-2.EXT, ... that is free or may be used.
template <typename MayUse, typename MustSkip>
std::filesystem::path usable_path(const std::filesystem::path& stem, const char* extension, MayUse may_use,
                                  MustSkip must_skip) {
    for (int number = 1;; ++number) {
        std::filesystem::path file = stem.string() + (number > 1 ? fmt::format("-{}", number) : "") + extension;
        std::error_code error;
        if (!must_skip(file) && (!exists(symlink_status(file, error)) || may_use(file))) return file;
    }
}

} // namespace

witness_folder::witness_folder(std::filesystem::path path): path_(std::move(path)) {
    if (path_.empty()) throw input_error("--witness needs the name of a folder");
    std::error_code error;
    create_directories(path_, error);
    if (error) support::refuse_write(path_, error.message());
    support::require_writable(path_ / "witness.py");
}

std::string witness_folder::add_script(const std::string& label, const std::string& text) {
    const auto file = usable_path(path_ / harmless_file_name(label), ".py", is_untouched_script,
                                  [&](const auto& taken) { return written_.contains(taken); });
    support::write_file(file, with_stamp(text));
    written_.insert(file);
    return file;
}

// Each build has a name of its own, so that a script from before a fix keeps showing the fault.
std::string witness_folder::add_catalogue(const std::string& label, const std::filesystem::path& built) {
    const auto bytes = read_bytes(built);
    const auto stem =
        path_ / fmt::format("{}-{}-catalogue", harmless_file_name(label), digest(bytes).substr(0, digest_length));
    const auto is_same = [&](const auto& file) { return plain_contents(file, bytes.size()) == bytes; };
    const auto file = usable_path(stem, ".so", is_same, [](const auto&) { return false; });
    if (!is_same(file)) support::write_file(file, bytes);
    return support::resolved_path(file);
}

} // namespace mechcheck::harness
