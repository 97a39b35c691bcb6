#include <fmt/format.h>

#include "harness/cli/commands.hpp"
#include "harness/loading/gpu_access.hpp"
#include "harness/loading/operands.hpp"
#include "harness/loading/timed_mechanism.hpp"
#include "harness/options/selection.hpp"
#include "harness/output/publish.hpp"
#include "harness/workers/messages.hpp"
#include "reports/text/escaping.hpp"
#include "reports/text/metadata_text.hpp"
#include "support/input_error.hpp"

namespace mechcheck::harness {
namespace {

template <typename Enum, std::size_t N>
std::vector<Enum> named_values(const arguments& args, const std::string& option, const std::array<Enum, N>& all) {
    std::vector<std::string> names;
    for (auto value: all) names.emplace_back(to_string(value));
    std::vector<Enum> chosen;
    for (const auto& one: args.split(option))
        chosen.push_back(all[std::ranges::find(names, one.choice(option, names)) - names.begin()]);
    return chosen;
}

template <typename T>
void sort_unique(std::vector<T>& values) {
    std::ranges::sort(values);
    values.erase(std::unique(values.begin(), values.end()), values.end());
}

benches::profile_options read_options(const arguments& args) {
    benches::profile_options options{
        {}, named_values(args, "pattern", benches::all_patterns), named_values(args, "callback", abi::all_callbacks)};
    for (const auto& one: args.split("width")) options.widths.push_back(one.whole_number("width", 0, 1, 1 << 24));
    if (args.has("event-rate")) options.event_rates.clear();
    for (const auto& one: args.split("event-rate"))
        options.event_rates.push_back(one.number("event-rate", 0, 1e-6, 16));
    sort_unique(options.widths);
    sort_unique(options.event_rates);
    options.repetitions = static_cast<int>(args.whole_number("repetitions", options.repetitions, 6, 10'000));
    return options;
}

int loop_one_callback(const arguments& args, const run_options& wanted, const catalogue_source& source,
                      const std::vector<scanned_mechanism>& selected) {
    const auto options = read_options(args);
    if (selected.size() != 1 || options.callbacks.size() != 1)
        throw input_error("--loop needs exactly one --mechanism and one --callback");
    const auto& m = selected.front();
    const auto which = options.callbacks.front();
    if (m.info && !m.info->receives(which))
        throw input_error(fmt::format("Arbor never calls {} on {}", to_string(which), m.name));
    const double seconds = args.number("loop", 0, 0.01, 86'400);
    benches::shape form;
    if (!options.widths.empty()) form.width = options.widths.front();
    if (!options.patterns.empty()) form.pattern = options.patterns.front();
    if (args.has("event-rate")) form.events_per_instance = options.event_rates.front();
    const auto work = [&] {
        benches::workload load(load_timed_mechanism(wanted, source.open(), m), form);
        const auto calls = benches::calls_for(load, which, 0.01);
        double spent = 0, items = 0;
        for (; spent < seconds; items += static_cast<double>(calls * load.items(which)))
            spent += load.time(which, calls);
        return 1e9 * spent / items;
    };
    const double ns = ask_worker(work, wanted.limits, "cannot run " + m.name);
    support::write_file("-", fmt::format("{} {}: {} ns per {}\n", reports::printable(m.name), to_string(which),
                                         reports::three_digits(ns),
                                         which == abi::callback::apply_events ? "event" : "instance"));
    return exit_code::passed;
}

struct profile_made {
    reports::mechanism_profile profile;
    std::string google_report;

    auto fields() { return std::tie(profile, google_report); }
};

// Each worker has made a report of its own.
void append_google_report(json& whole, const std::string& text) {
    const auto part = reports::parse_json(text);
    if (part.is_discarded()) return;
    if (!whole.contains("context")) whole["context"] = part["context"];
    auto& entries = whole["benchmarks"];
    const int families = entries.empty() ? 0 : entries.back().value("family_index", 0) + 1;
    for (auto entry: part["benchmarks"]) {
        entry["family_index"] = families + entry.value("family_index", 0); // its tools sort by this
        entries.push_back(std::move(entry));
    }
}

int run_bench(const arguments& args) {
    run_options wanted(args);
    const outputs out(args, report_outputs);
    const auto options = read_options(args);
    if (count_catalogues(args.operands()) > (wanted.script ? 0 : 1)) throw input_error("bench takes one catalogue");
    const auto catalogues = wanted.scan_all(args.operands());
    const auto& source = catalogues.front().source;
    catalogues.front().require_loaded();
    wanted.config.validate(catalogues);
    const auto selected = select_mechanisms(catalogues, wanted.mechanisms).front();
    if (args.choice("backend", {"cpu", "gpu"}) == "gpu" && catalogues.front().facts.is_emulated)
        throw input_error("emulated GPU code has no meaningful timings");
    find_gpu_access(wanted, catalogues.front(), selected);      // throws if the back end is not there
    if (!args.has("memory-limit")) wanted.limits.memory = 8192; // the widest ppacks are meant not to fit any cache
    if (args.has("loop")) return loop_one_callback(args, wanted, source, selected);

    reports::bench_report report{wanted.run, source.path, {}};
    json google{{"benchmarks", json::array()}};
    {
        progress_line progress;
        for (std::size_t k = 0; k < selected.size(); ++k) {
            if (!wanted.owns(k)) continue;
            const auto& m = selected[k];
            progress.update("profiling " + m.name, static_cast<double>(k) / static_cast<double>(selected.size()));
            auto& entry = report.mechanisms.emplace_back(reports::mechanism_profile{m.name, k});
            if (m.info)
                entry.description =
                    reports::describe_kind(*m.info) + "; " + (wanted.uses_cpu ? reports::describe_cpu(*m.info) : "gpu");
            const auto work = [&] {
                const auto profile = run_profile(load_timed_mechanism(wanted, source.open(), m), options);
                const reports::mechanism_profile timed{
                    entry.name, k, entry.description, "", profile.measurements, profile.remarks, profile.call_costs};
                return profile_made{timed, profile.google_benchmark_json};
            };
            try {
                const auto result = ask_worker(work, wanted.limits, "It could not be timed");
                entry = result.profile;
                append_google_report(google, result.google_report);
            }
            catch (const input_error& error) {
                entry.failure = error.what();
            }
        }
    }
    const auto is_blank = [](const auto& m) { return m.failure.empty() && m.measurements.empty(); };
    if (wanted.run.shards == 1 && std::ranges::all_of(report.mechanisms, is_blank))
        throw input_error("--callback and --pattern leave nothing to time");
    out.write("benchmark-json", [&] { return reports::to_text(google); });
    return unusable_if_incomplete(catalogues, publish(report, out));
}

} // namespace

command bench_command() {
    std::vector<option> options{
        {"callback", "NAME", "such as advance_state", true},
        {"width", "N", "instances in the ppack (default: from cache-resident to memory-bound)", true},
        {"pattern", "NAME", "contiguous, independent, constant or none", true},
        {"event-rate", "X", "events per instance and step (default 0.01, 0.1 and 1)", true},
        {"repetitions", "N", "samples for each interval (default 9)"},
        {"loop", "SECONDS", "only run one callback for that long, for perf record"},
        {"backend", "cpu|gpu", "which interface to time (default cpu)"},
        {"benchmark-json", "FILE", "write Google Benchmark's own JSON"}};
    std::ranges::copy(common_options({"mechanism", "derive", "arbor", "python", "config", "timeout", "memory-limit",
                                      "shard", "json", "junit", "markdown", "html"}),
                      std::back_inserter(options));
    return {"bench", "CAT.so", "Profile every callback over widths, index patterns and event rates.", options,
            run_bench};
}

} // namespace mechcheck::harness
