#include "harness/request.hpp"

#include <cstdio>

#include <fmt/core.h>

#include "abi/input_error.hpp"
#include "harness/machine.hpp"
#include "harness/selection.hpp"
#include "harness/workers/interrupts.hpp"

namespace mechcheck::harness {
namespace {

void read_shard(const std::string& text, reports::run_header& run) {
    char rest = 0;
    constexpr int most = 100'000;
    if (std::sscanf(text.c_str(), "%6d/%6d%c", &run.shard, &run.shards, &rest) != 2 || run.shard < 1 || run.shard > run.shards || run.shards > most) {
        throw input_error(fmt::format("--shard needs I/N with I from 1 to N, such as 2/4, not '{}'", text));
    }
}

} // namespace

std::vector<option> common_options(const std::vector<std::string>& names) {
    static const std::vector<option> all{
        {"mechanism", "NAME", "a glob, or a derived name such as pas/e=-80", true, 'm'},
        {"only", "GLOB", "run only these rules or groups", true},
        {"skip", "GLOB", "leave out these rules or groups", true},
        {"arbor", "RELEASE", "the Arbor release that will load the catalogue, 0.7 to 0.12"},
        {"source", "DIR", "compare with the NMODL files in this folder", true},
        {"against", "CAT.so", "fail where traces differ from those of this catalogue"},
        {"config", "FILE", "parameter values, ions, ranges, tolerances and waivers"},
        {"seed", "N", "varies the conditions (default 1)"},
        {"jobs", "N", "how many cores to use (default: all)", false, 'j'},
        {"timeout", "SECONDS", "for one call into the catalogue (default 10)"},
        {"memory-limit", "MIB", "for one worker process (default 512)"},
        {"strict", "", "warnings fail too"},
        {"verbose", "", "also list what passed or was skipped", false, 'v'},
        {"json", "FILE", "write the results as JSON; - is standard output"},
        {"junit", "FILE", "write JUnit XML"},
        {"markdown", "FILE", "write Markdown for a pull request or a job summary"},
        {"html", "FILE", "write a self-contained page with plots"},
        {"annotations", "FILE", "write GitHub Actions annotations"},
        {"no-timing", "", "do not time the callbacks"},
        {"shard", "I/N", "do only every Nth mechanism, from the Ith; see merge"},
    };
    std::vector<option> chosen;
    chosen.reserve(names.size());
    for (const auto& name: names) chosen.push_back(all[abi::index_of(all, name).value()]);
    return chosen;
}

request::request(const arguments& args):
    mechanisms(args.all("mechanism")),
    rules(select_rules(args.all("only"), args.all("skip"))),
    limits{args.number("timeout", worker_limits{}.timeout, 0.01, 1e6), args.number("memory-limit", worker_limits{}.memory, 32, 1e9)},
    jobs(args.whole_number("jobs", std::min(available_cores(), max_workers), 1, max_workers)),
    against(args.text("against")),
    run(start_run()) {
    if (const auto release = args.text("arbor")) arbor = abi::parse_release(*release);
    if (const auto path = args.text("config")) config = read_configuration(*path);
    for (const auto& path: args.all("source")) std::ranges::move(nmodl::read_sources(path), std::back_inserter(sources));
    if (const auto shard = args.text("shard")) read_shard(*shard, run);
    config.common.seed = run.seed = args.whole_number("seed", 1, 0, std::numeric_limits<std::uint64_t>::max());
    run.conditions = config.describe_conditions();
    run.strict = args.has("strict");
    for (const std::string name: {"arbor", "source", "against", "backend", "config", "seed", "timeout", "memory-limit"}) {
        for (const auto& value: args.all(name)) conditions.insert(conditions.end(), {"--" + name, value});
    }
    if (run.strict) conditions.emplace_back("--strict");
}

bool request::selects(std::string_view rule_id) const { return std::ranges::count(rules, rule_id, &suites::rule::id) > 0; }

std::vector<scanned_catalogue> request::scan_all(const std::vector<std::string>& paths) const {
    if (paths.empty()) throw input_error("name a catalogue, such as my-catalogue.so");
    std::vector<scanned_catalogue> catalogues;
    for (const auto& path: paths) {
        if (path.empty()) throw input_error("a catalogue's path is empty");
        catalogues.push_back(scan({path}, arbor, limits));
    }
    for (auto& catalogue: catalogues) {
        catalogue.facts.sources = sources;
        for (const auto& other: catalogues) {
            if (&other != &catalogue) std::ranges::copy(abi::names_of(other.mechanisms), std::back_inserter(catalogue.facts.names_elsewhere));
        }
    }
    return catalogues;
}

} // namespace mechcheck::harness
