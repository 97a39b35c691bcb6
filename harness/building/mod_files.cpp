#include "harness/building/mod_files.hpp"

#include <algorithm>
#include <array>
#include <set>
#include <sstream>

#include <fmt/format.h>
#include <fmt/ranges.h>
#include <strings.h>

#include "nmodl/syntax/parse.hpp"
#include "reports/text/escaping.hpp"
#include "support/text_file.hpp"

namespace mechcheck::harness {
namespace {

namespace fs = std::filesystem;

// So that naming a home folder by mistake does not start a long search.
constexpr std::size_t most_entries_searched = 20'000;

bool is_named_mod(const fs::path& path) { return strcasecmp(path.extension().c_str(), ".mod") == 0; }

// Links to folders are not followed, since they may form a circle.
void search_folder(const std::string& folder, bool with_subfolders, may_be_empty allowed, mod_files& found) {
    std::error_code error, ignored;
    const fs::directory_iterator readable(folder, error);
    if (error) throw input_error(fmt::format("cannot read {}: {}", folder, error.message()));
    std::size_t searched = 0;
    mod_files here;
    for (fs::recursive_directory_iterator at(folder, fs::directory_options::skip_permission_denied, error), end;
         !error && at != end; at.increment(error)) {
        const bool is_hidden = at->path().filename().string().starts_with('.'); // editors' and macOS's leftovers
        if (is_hidden || (!with_subfolders && ++searched > most_entries_searched)) at.disable_recursion_pending();
        if (is_hidden || !is_named_mod(at->path()) || at->is_directory(ignored) || at->is_other(ignored)) continue;
        (with_subfolders || at.depth() == 0 ? here.paths : here.left_out).push_back(at->path().string());
    }
    if (error) throw input_error(fmt::format("cannot read all of {}: {}", folder, error.message()));
    std::ranges::sort(here.paths);
    std::ranges::sort(here.left_out);
    if (here.paths.empty() && allowed == may_be_empty::no) {
        throw input_error(fmt::format(
            "{} is a folder without any .mod file{}", folder,
            here.left_out.empty()
                ? ""
                : fmt::format("; --recursive includes those in its subfolders, such as {}", here.left_out.front())));
    }
    std::ranges::move(here.paths, std::back_inserter(found.paths));
    std::ranges::move(here.left_out, std::back_inserter(found.left_out));
}

std::vector<std::string> names_beside(const fs::path& path) {
    std::vector<std::string> names;
    std::error_code ignored;
    for (const auto& entry: fs::directory_iterator(path.has_parent_path() ? path.parent_path() : ".", ignored))
        names.push_back((path.parent_path() / entry.path().filename()).string());
    std::ranges::sort(names);
    return names;
}

} // namespace

bool is_mod_file(const std::string& path) {
    std::error_code ignored;
    if (!fs::is_regular_file(path, ignored)) return false;
    if (is_named_mod(path)) return true;
    if (path.ends_with(".py") || path.ends_with(".so"))
        return false; // whatever they hold, they are meant as something else
    try {
        const auto text = support::read_text_file(path, nmodl::max_source_bytes);
        return text.find("NEURON") != std::string::npos && !nmodl::find_name(text).empty();
    }
    catch (const input_error&) {
        return false;
    }
}

bool holds_nmodl(const std::string& path) {
    std::error_code ignored;
    return fs::is_directory(path, ignored) || is_mod_file(path);
}

mod_files list_mod_files(const std::vector<std::string>& operands, bool with_subfolders, may_be_empty allowed) {
    mod_files found;
    std::error_code ignored;
    for (const auto& operand: operands) {
        if (fs::is_directory(operand, ignored)) search_folder(operand, with_subfolders, allowed, found);
        else found.paths.push_back(operand);
    }
    std::set<fs::path> seen;
    std::erase_if(found.paths,
                  [&](const auto& path) { return !seen.insert(fs::absolute(path).lexically_normal()).second; });
    return found;
}

std::string describe_left_out(const std::vector<std::string>& paths) {
    constexpr std::size_t most_named = 3;
    const std::vector named(paths.begin(), paths.begin() + static_cast<long>(std::min(paths.size(), most_named)));
    return fmt::format("Left out {} in subfolders ({}{}); --recursive includes them.",
                       reports::counted(paths.size(), ".mod file"), fmt::join(named, ", "),
                       paths.size() > most_named ? ", ..." : "");
}

void refuse_near_miss(const std::string& path) {
    if (path.empty()) throw input_error("a catalogue's path is empty");
    std::error_code error;
    const bool is_missing = fs::status(path, error).type() == fs::file_type::not_found;
    if (!is_missing && path.ends_with(".py"))
        throw input_error(
            fmt::format("{0} is no catalogue; for mechanisms written in Python, give --python {0}", path));
    if (!is_missing) return;
    const auto missing = fmt::format("cannot load {}: {}.", path, error.message());
    for (const auto* ending: {"-catalogue.so", ".so", ".mod"}) {
        if (fs::exists(path + ending, error))
            throw input_error(fmt::format("{} Did you mean '{}{}'?", missing, path, ending));
    }
    constexpr std::array built_in{"default", "allen", "bbp", "stochastic"};
    if (std::ranges::count(built_in, path) > 0) {
        throw input_error(fmt::format(
            "{0} Arbor's {1} catalogue is compiled into its library, so there is no file to check. Give the folder of "
            "its "
            ".mod files instead, which is mechanisms/{1} in Arbor's source (`pip download --no-deps --no-binary arbor "
            "arbor`).",
            missing, path));
    }
    const auto suggestion = did_you_mean(path, names_beside(path));
    throw input_error(missing + (suggestion.empty() ? " Give a catalogue (.so), a folder of .mod files, or such files."
                                                    : suggestion));
}

std::string with_ascii_spellings(const std::string& decoded) {
    constexpr std::array<std::pair<std::string_view, std::string_view>, 7> spellings{{{"\u00a0", " "},
                                                                                      {"\u00b5", "u"},
                                                                                      {"\u03bc", "u"},
                                                                                      {"\u00b2", "2"},
                                                                                      {"\u00b3", "3"},
                                                                                      {"\u00b0", "deg"},
                                                                                      {"\u03a9", "ohm"}}};
    std::istringstream lines(decoded);
    std::string text;
    for (std::string line; std::getline(lines, line); text += line + '\n') {
        for (const auto& [character, spelling]: spellings) {
            for (auto at = line.find(character); at != std::string::npos; at = line.find(character, at))
                line.replace(at, character.size(), spelling);
        }
        // modcc splits a title into tokens, and refuses what is none.
        const auto start = line.find_first_not_of(" \t");
        if (start != std::string::npos && line.compare(start, 5, "TITLE") == 0 &&
            line.find("ENDCOMMENT") == std::string::npos && line.find_first_of(" \t", start) == start + 5)
            line = "TITLE untitled";
    }
    return text;
}

} // namespace mechcheck::harness
