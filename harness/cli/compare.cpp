#include <fmt/format.h>

#include "harness/cli/commands.hpp"
#include "harness/compare/comparison_side.hpp"
#include "harness/compare/model_comparison.hpp"
#include "harness/compare/paired_timing.hpp"
#include "harness/output/publish.hpp"
#include "reports/results/difference.hpp"
#include "reports/results/gpu_results.hpp"

namespace mechcheck::harness {
namespace {

using reports::change;

template <typename T>
void append(std::vector<T>& to, std::vector<T> more) {
    std::ranges::move(more, std::back_inserter(to));
}

std::set<std::string> selected_names(const run_options& wanted, const comparison_side& before,
                                     const comparison_side& after) {
    std::set<std::string> names;
    for (const auto* side: {&before, &after})
        std::ranges::copy(side->select(wanted.mechanisms), std::inserter(names, names.end()));
    for (const auto& pattern: wanted.mechanisms) {
        if (before.select({pattern}).empty() && after.select({pattern}).empty()) {
            throw input_error(
                fmt::format("no mechanism matches '{}'.{}", pattern, did_you_mean(pattern, after.select({}))));
        }
    }
    return names;
}

class comparison {
public:
    comparison(const arguments& args, const run_options& wanted, const comparison_side& before,
               const comparison_side& after):
        wanted_(wanted),
        before_(before), after_(after), is_timed_(!args.has("no-timing")),
        is_paired_(!before.is_record() && !after.is_record()) {
        const double percent = args.number("max-slowdown", 10, 0, 1e6);
        if (is_paired_ || args.has("trust-timings")) max_slowdown_ = percent / 100;
    }

    bool needs_stored_timings() const { return is_timed_ && !is_paired_; }

    std::string timing_note() const {
        if (!is_timed_) return "Speed was not compared.";
        const auto limit = max_slowdown_ ? fmt::format("A slow-down of more than {:g} % fails.", 100 * *max_slowdown_)
                                         : "They fail nothing without --trust-timings.";
        return (is_paired_ ? "Timed in interleaved pairs; the intervals hold together at 95 %. "
                           : "The timings come from separate runs, which the intervals do not allow for. ") +
               limit;
    }

    reports::mechanism_comparison compare(const std::string& name, std::size_t position,
                                          std::size_t mechanism_count) const {
        reports::mechanism_comparison result{name, position};
        const auto *was = before_.find(name), *now = after_.find(name);
        if (!was || !now)
            result.changes.push_back(
                {change::area::interface, !now, now ? "The mechanism was added." : "The mechanism was removed."});
        if (was && now) {
            append(result.changes, interface_changes(*was, *now));
            compare_behaviours(*was, *now, wanted_.config.common.tolerances.against, result);
            compare_gpu_interfaces(*was, *now, wanted_.config.common.tolerances.against, result);
        }
        if (now) compare_findings(was, *now, result);
        if (!was || !now || !was->behaviour || !now->behaviour || !is_timed_) return result;
        try {
            constexpr std::size_t usual_callbacks = 4;
            const auto comparisons = usual_callbacks * mechanism_count;
            result.speeds = is_paired_ ? reports::paired_speeds(time_pair(wanted_, before_, after_, name,
                                                                          max_slowdown_.value(), comparisons),
                                                                comparisons)
                                       : stored_speeds(*was, *now);
            for (auto& speed: result.speeds) speed.verdict = judge_ratio(speed.ratio, max_slowdown_);
            append(result.changes, speed_changes(result.speeds, max_slowdown_));
        }
        catch (const input_error& error) {
            result.changes.push_back({change::area::speed, false, error.what()});
        }
        return result;
    }

private:
    void compare_findings(const reports::mechanism_report* was, const reports::mechanism_report& now,
                          reports::mechanism_comparison& result) const {
        const auto old_results = was ? was->results : std::vector<reports::result>{};
        auto new_results = now.results;
        const auto [older, newer] = std::minmax(before_.run().rules_revision, after_.run().rules_revision);
        if (older != newer && result.changes.empty()) {
            if (auto gap = set_aside_revised(old_results, new_results, older); !gap.empty())
                result.not_compared.push_back(std::move(gap));
        }
        append(result.changes, finding_changes(old_results, new_results, !was, wanted_.run.strict));
    }

    const run_options& wanted_;
    const comparison_side &before_, &after_;
    bool is_timed_, is_paired_;
    std::optional<double> max_slowdown_;
};

int run_compare(const arguments& args) {
    run_options wanted(args);
    wanted.choose_recorded_backends(args);
    const outputs out(args, report_outputs);
    if (args.operands().size() != 2)
        throw input_error("compare needs two files, the old and the new; each is a catalogue or a record");
    comparison_side before(args.operands()[0], wanted), after(args.operands()[1], wanted);
    for (const auto* side: {&after, &before}) {
        if (!side->is_record()) continue;
        const auto& expected =
            before.is_record() && after.is_record() ? before.run().conditions : wanted.run.conditions;
        if (side->run().conditions != expected) {
            throw input_error(fmt::format("{} was recorded under other conditions; use the same --config for both "
                                          "sides\nrecorded: {}\nexpected: {}",
                                          side->describe().path, side->run().conditions, expected));
        }
        if (!args.has("seed")) wanted.config.common.seed = wanted.run.seed = side->run().seed;
    }
    const comparison differ(args, wanted, before, after);
    const model_comparisons models(args, wanted, before, after);
    const auto names = selected_names(wanted, before, after);
    std::map<std::size_t, std::string> shard; // by position; 0 is the catalogue's own
    std::set<std::string> shard_names;
    for (std::size_t position = 0; const auto& name: names) {
        if (wanted.owns(position++)) shard_names.insert(shard[position] = name);
    }
    const auto old_parameters = before.parameters(shard_names), new_parameters = after.parameters(shard_names);
    before.examine(wanted, shard_names, new_parameters, differ.needs_stored_timings());
    after.examine(wanted, shard_names, old_parameters, differ.needs_stored_timings());

    reports::compare_report report{wanted.run, before.describe(), after.describe(), differ.timing_note(), {}};
    const auto whole = finding_changes(before.results().results, after.results().results, false, wanted.run.strict);
    if (!whole.empty() && wanted.run.shard == 1) report.mechanisms.push_back({"", 0, whole});
    {
        progress_line progress;
        for (const auto& [position, name]: shard) {
            progress.update("timing " + name, static_cast<double>(position) / static_cast<double>(names.size()));
            report.mechanisms.push_back(differ.compare(name, position, names.size()));
        }
    }
    models.add_to(report, names.size());
    return publish(report, out);
}

} // namespace

command compare_command() {
    std::vector<option> options{{"max-slowdown", "PERCENT", "a callback that is slower by more fails (default 10)"},
                                {"trust-timings", "", "let a record's timings fail too"},
                                model_option()};
    std::ranges::copy(
        common_options({"no-timing", "mechanism", "only", "skip", "arbor", "backend", "config", "seed", "jobs",
                        "timeout", "memory-limit", "strict", "shard", "verbose", "json", "junit", "markdown", "html"}),
        std::back_inserter(options));
    return {"compare", "OLD NEW", "Report what changed between two catalogues or records.", options, run_compare};
}

} // namespace mechcheck::harness
