#include "nmodl/syntax/source_folder.hpp"

#include <algorithm>
#include <filesystem>

#include <fmt/format.h>

#include "nmodl/syntax/parse.hpp"
#include "support/text_file.hpp"

namespace mechcheck::nmodl {
namespace {

namespace fs = std::filesystem;

host_inputs inputs_of(abi::release host) { return {traits(host).has_area, traits(host).has_time}; }

reading read_text(const std::string& text, const std::string& path, host_inputs supplied) {
    try {
        return {parse(text, path, supplied)};
    }
    catch (const source_error& error) {
        return {{}, error.what(), error.line, error.blame};
    }
}

source_file read_source(const fs::path& path) {
    source_file file{path.string(), {}, {}};
    auto& newest = file.readings[inputs_of(abi::newest_release)];
    try {
        const auto text = support::read_text_file(file.path, max_source_bytes);
        file.name = find_name(text);
        newest = read_text(text, file.path, inputs_of(abi::newest_release));
        for (auto host: abi::all_releases) {
            if ((!newest.parsed || newest.parsed->depends_on_host) && !file.readings.contains(inputs_of(host)))
                file.readings[inputs_of(host)] = read_text(text, file.path, inputs_of(host));
        }
    }
    catch (const input_error& error) {
        std::error_code ignored;
        const bool is_too_long = fs::is_regular_file(path, ignored) && fs::file_size(path, ignored) > max_source_bytes;
        newest = {{}, error.what(), 0, is_too_long ? blame::reader : blame::file};
    }
    if (file.name.empty()) file.name = path.stem().string();
    return file;
}

} // namespace

const reading& source_file::read_for(abi::release host) const {
    const auto own = readings.find(inputs_of(host));
    return own != readings.end() ? own->second : readings.at(inputs_of(abi::newest_release));
}

std::vector<source_file> read_sources(const std::string& path) {
    std::error_code error;
    if (fs::is_regular_file(path, error)) return {read_source(path)};
    std::vector<source_file> files;
    for (const auto& entry: fs::directory_iterator(path, error)) {
        const bool hidden = entry.path().filename().string().starts_with('.'); // editors' and macOS's leftovers
        if (entry.path().extension() == ".mod" && !hidden && !entry.is_other())
            files.push_back(read_source(entry.path()));
    }
    if (error) throw input_error(fmt::format("cannot read {}: {}", path, error.message()));
    if (files.empty()) throw input_error(fmt::format("{} is a folder without any .mod file", path));
    std::ranges::sort(files, {}, &source_file::path);
    return files;
}

} // namespace mechcheck::nmodl
