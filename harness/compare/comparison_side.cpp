#include "harness/compare/comparison_side.hpp"

#include <fstream>

#include <fmt/format.h>

#include "harness/building/mod_files.hpp"
#include "harness/check/check_catalogues.hpp"
#include "harness/loading/operands.hpp"
#include "harness/options/selection.hpp"
#include "harness/output/publish.hpp"
#include "reports/json/documents.hpp"

namespace mechcheck::harness {
namespace {

bool looks_like_library(const std::string& path) {
    std::string start(4, '\0');
    std::ifstream(path, std::ios::binary).read(start.data(), 4);
    return start == "\177ELF" || path.ends_with(".so") || holds_nmodl(path);
}

} // namespace

comparison_side::comparison_side(const std::string& path, const run_options& wanted): path_(path) {
    if (looks_like_library(path)) {
        catalogues_ = wanted.scan_all({path});
        catalogues_.front().require_loaded();
        require_complete(catalogues_);
        return;
    }
    const auto document = read_document(path);
    if (document["document"] != "record")
        throw input_error(path + " is not a record; make one with `mechcheck record`");
    report_ = reports::read_report<reports::check_report>(document, path);
    models_ = document.value("models", models_);
    if (report_.catalogues.size() != 1) throw input_error(path + " is damaged: it does not hold one catalogue");
    if (report_.run.shards > 1)
        throw input_error(
            fmt::format("{} is one of {} shards; join them with `mechcheck merge`", path, report_.run.shards));
}

std::vector<std::string> comparison_side::select(const std::vector<std::string>& patterns) const {
    auto names = is_record() ? abi::names_of(results().mechanisms) : abi::names_of(catalogue().mechanisms);
    if (!patterns.empty()) {
        std::erase_if(names, [&](const auto& name) {
            return std::ranges::none_of(patterns, [&](const auto& p) { return matches_glob(p, name); });
        });
    }
    for (const auto& pattern: patterns) {
        if (!is_record() && !std::ranges::count(names, pattern) && catalogue().find(pattern)) names.push_back(pattern);
    }
    for (auto& name: names) name = reports::as_stored(name);
    return names;
}

comparison_side::parameter_lists comparison_side::parameters(const std::set<std::string>& names) const {
    parameter_lists lists;
    const auto add = [&](const std::string& name, const auto& m) {
        if (m && m->info) lists[name] = names_of(m->info->parameters);
    };
    for (const auto& name: names) {
        if (is_record()) add(name, find(name));
        else add(name, mechanism(name));
    }
    return lists;
}

void comparison_side::examine(const run_options& wanted, const std::set<std::string>& names,
                              const parameter_lists& of_other_side, bool with_timings) {
    if (is_record()) return;
    std::vector<scanned_mechanism> selected;
    for (const auto& name: names) {
        if (auto m = mechanism(name)) selected.push_back(std::move(*m));
    }
    auto whole = wanted;
    whole.counterpart_parameters = of_other_side;
    whole.run.shard = whole.run.shards = 1; // `names` is the shard
    // A parameter that the configuration sets may be one that was added or removed.
    whole.config.tolerates_missing_parameters = true;
    if (with_timings) whole.jobs = 1;
    const auto report =
        check_catalogues(whole, catalogues_, {selected},
                         {.timings = with_timings, .behaviour = true, .curves = curve_detail::for_overlay});
    report_ = reports::decoded<reports::check_report>(make_record(report)); // in the form that a record has
}

std::optional<scanned_mechanism> comparison_side::mechanism(const std::string& name) const {
    const auto& all = catalogue().mechanisms;
    const auto found = std::ranges::find_if(all, [&](const auto& m) { return reports::as_stored(m.name) == name; });
    return found != all.end() ? *found : catalogue().find(name);
}

const reports::mechanism_report* comparison_side::find(const std::string& name) const {
    const auto k = abi::index_of(results().mechanisms, name);
    return k ? &results().mechanisms[*k] : nullptr;
}

reports::compared_side comparison_side::describe() const {
    return {path_, results().releases, is_record() ? fmt::format("{} on {}", run().date.substr(0, 10), run().cpu) : ""};
}

} // namespace mechcheck::harness
