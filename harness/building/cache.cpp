#include "harness/building/cache.hpp"

#include <algorithm>
#include <charconv>
#include <chrono>
#include <cstring>
#include <fstream>
#include <vector>

#include <fmt/format.h>
#include <sys/stat.h>
#include <unistd.h>

#include "support/file_writing.hpp"
#include "support/input_error.hpp"
#include "support/text_file.hpp"

namespace mechcheck::harness {
namespace {

namespace fs = std::filesystem;

constexpr std::uint32_t default_cache_mib = 1024; // Arbor's precompiled headers take 60 MiB for each set of flags
constexpr std::string_view entry_start = "entry-", draft_start = "draft-";

std::uintmax_t cache_limit() {
    const char* given = std::getenv("MECHCHECK_CACHE_MIB");
    if (!given || !*given) return default_cache_mib * support::mebibyte;
    std::uint32_t limit = 0;
    const auto [end, error] = std::from_chars(given, given + std::strlen(given), limit);
    if (error != std::errc{} || *end)
        throw input_error(fmt::format("MECHCHECK_CACHE_MIB needs a whole number, not '{}'", given));
    return limit * support::mebibyte;
}

// The XDG specification has a relative path ignored.
fs::path cache_folder() {
    if (const char* base = std::getenv("XDG_CACHE_HOME"); base && *base == '/') return fs::path(base) / "mechcheck";
    const char* home = std::getenv("HOME");
    return home && *home == '/' ? fs::path(home) / ".cache/mechcheck" : fs::path();
}

// What comes out of the cache is run, so nobody else may put anything in. Returns what stands in the way.
std::string make_private(const fs::path& folder) {
    if (folder.empty()) return "neither XDG_CACHE_HOME nor HOME is set";
    std::error_code ignored;
    fs::create_directories(folder.parent_path(), ignored);
    if (mkdir(folder.c_str(), S_IRWXU) != 0 && errno != EEXIST) return std::strerror(errno);
    struct stat status {};
    if (stat(folder.c_str(), &status) != 0 || !S_ISDIR(status.st_mode)) return "it is not a folder";
    if (status.st_uid != geteuid()) return "it belongs to another user";
    if ((status.st_mode & (S_IRWXG | S_IRWXO)) != 0 && chmod(folder.c_str(), status.st_mode & S_IRWXU) != 0)
        return "other users have access to it";
    return {};
}

std::string entry_trailer(std::string_view key, std::string_view contents) {
    return fmt::format("\n{}\n{}\n", key, digest(contents));
}

struct cached_file {
    fs::path path;
    std::uintmax_t size;
    fs::file_time_type last_use;
};

std::vector<cached_file> cached_files(const fs::path& folder) {
    std::vector<cached_file> files;
    std::error_code error, vanished;
    for (fs::directory_iterator at(folder, error), end; !error && at != end; at.increment(error)) {
        const auto name = at->path().filename().string();
        if (!name.starts_with(entry_start) && !name.starts_with(draft_start)) continue;
        const auto size = at->file_size(vanished);
        files.push_back({at->path(), vanished ? 0 : size, at->last_write_time(vanished)});
    }
    return files;
}

} // namespace

cache::cache(bool is_wanted): folder_(cache_folder()), limit_(cache_limit()) {
    if (!is_wanted || limit_ == 0) return;
    const auto obstacle = make_private(folder_);
    is_on_ = obstacle.empty();
    if (!is_on_) trouble_ = fmt::format("The cache {} is not used: {}.", folder_.string(), obstacle);
}

cache::~cache() {
    if (!is_on_) return;
    const auto abandoned = fs::file_time_type::clock::now() - std::chrono::hours(1);
    auto files = cached_files(folder_);
    std::ranges::sort(files, std::greater{}, &cached_file::last_use);
    std::uintmax_t kept = 0;
    std::error_code ignored;
    for (const auto& file: files) {
        const bool is_leftover = file.path.filename().string().starts_with(draft_start) && file.last_use < abandoned;
        if (is_leftover || kept + file.size > limit_) fs::remove(file.path, ignored);
        else kept += file.size;
    }
}

fs::path cache::entry_for(std::string_view key) const { return folder_ / (std::string(entry_start) + digest(key)); }

std::optional<std::string> cache::find(std::string_view key) const {
    const auto entry = entry_for(key);
    struct stat status {};
    if (!is_on_ || lstat(entry.c_str(), &status) != 0 || !S_ISREG(status.st_mode) || status.st_uid != geteuid())
        return {};
    const auto size = static_cast<std::size_t>(status.st_size), trailer_size = entry_trailer(key, "").size();
    if (size < trailer_size || size > limit_) return {};
    std::string bytes(size, '\0');
    std::ifstream(entry, std::ios::binary).read(bytes.data(), status.st_size);
    if (!bytes.ends_with(entry_trailer(key, std::string_view(bytes).substr(0, size - trailer_size)))) return {};
    std::error_code ignored;
    fs::last_write_time(entry, fs::file_time_type::clock::now(), ignored);
    bytes.resize(size - trailer_size);
    return bytes;
}

void cache::keep(std::string_view key, std::string_view contents) {
    if (!is_on_ || contents.size() + key.size() > limit_) return;
    auto draft = (folder_ / draft_start).string() + "XXXXXX";
    const int descriptor = mkstemp(draft.data());
    std::FILE* file = descriptor < 0 ? nullptr : fdopen(descriptor, "wb");
    bool done = file && support::put_text(file, contents) && support::put_text(file, entry_trailer(key, contents));
    done = file && std::fclose(file) == 0 && done;
    if (done && std::rename(draft.c_str(), entry_for(key).c_str()) == 0) return;
    trouble_ = fmt::format("The cache {} cannot be added to: {}.", folder_.string(), std::strerror(errno));
    if (descriptor >= 0) std::remove(draft.c_str());
}

std::uintmax_t cache::size() const {
    std::uintmax_t total = 0;
    for (const auto& file: cached_files(folder_)) total += file.size;
    return total;
}

void cache::clear() {
    for (const auto& file: cached_files(folder_)) {
        std::error_code error;
        fs::remove_all(file.path, error);
        if (error) throw input_error(fmt::format("cannot remove {}: {}", file.path.string(), error.message()));
    }
}

// Not cryptographic: it guards against accidents, in a folder that only its user can write to.
std::string digest(std::string_view text) {
    return fmt::format("{:016x}{:012x}", std::hash<std::string_view>{}(text), text.size());
}

std::string read_bytes(const fs::path& path) {
    std::error_code error;
    const auto size = fs::file_size(path, error);
    std::string bytes(error ? 0 : size, '\0');
    if (error || !std::ifstream(path, std::ios::binary).read(bytes.data(), static_cast<std::streamsize>(size)))
        throw input_error(
            fmt::format("cannot read {}: {}", path.string(), error ? error.message() : std::strerror(errno)));
    return bytes;
}

} // namespace mechcheck::harness
