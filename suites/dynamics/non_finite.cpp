#include "suites/dynamics/non_finite.hpp"

#include <cmath>

#include <fmt/format.h>

#include "suites/causes/remedies.hpp"
#include "suites/clamp/patch.hpp"
#include "suites/dynamics/influence.hpp"
#include "suites/findings/wording.hpp"

namespace mechcheck::suites {
namespace {

// A cell stays at rest for any time, but is rarely depolarised for longer than this.
bool is_long_plateau(const time_lapse& lapse, std::size_t trial) {
    constexpr double long_plateau = 500, highest_rest = -45; // [ms], [mV]
    return lapse.frames.back().times[trial] > long_plateau && *lapse.trials->batch.cells[trial].clamp > highest_rest;
}

// The most usual trial, and of those the soonest.
std::optional<std::size_t> first_non_finite_trial(const time_lapse& lapse, bool is_late) {
    const auto& times = lapse.frames.back().times;
    const auto rank = [&](std::size_t k) { return std::pair(is_long_plateau(lapse, k), times[k]); };
    std::optional<std::size_t> first;
    for (std::size_t k = 0; k < lapse.width(); ++k) {
        if (lapse.endings[k] != time_lapse::ending::not_finite || lapse.trials->is_nudged(k) ||
            is_late != (times[k] > lapse.trials->elapsed + usual_steps * usual_dt))
            continue;
        if (!first || rank(k) < rank(*first)) first = k;
    }
    return first;
}

std::optional<std::string> hold_each_variable(subject& s) {
    const auto& lapse = usual_time_lapse(s);
    const auto trial = first_non_finite_trial(lapse, true);
    if (!trial) return {};
    const auto& batch = lapse.trials->batch;
    std::vector<std::string> names;
    for (auto v: lapse.variables) names.push_back(batch.quantity(batch.memory()[v]).name);
    // To hold what a culprit feeds would also end the NaN, so those that feed most come first.
    std::ranges::stable_sort(names, std::greater{}, [&](const auto& name) { return downstream_of(s, {name}).size(); });
    for (const auto& name: names) {
        auto held = remedied(s, {remedy::kind::hold, {name}});
        // Another fault may still end the trial, but not at the same time.
        const auto& rest = usual_time_lapse(held);
        if (rest.endings[*trial] != time_lapse::ending::not_finite ||
            rest.frames.back().times[*trial] > 1.1 * lapse.frames.back().times[*trial])
            return name;
    }
    return {};
}

outcome report_non_finite(subject& s, const time_lapse& lapse, std::size_t trial) {
    constexpr double longest_repeat = 2e4; // [ms] that is run again without leaps, in about a second
    const auto& batch = lapse.trials->batch;
    const auto& last = lapse.frames.back();
    evidence facts{.claim = claim::finite};
    std::vector<std::string> spoilt;
    for (auto n = batch.outputs().size(); n-- > 0;) {
        if (std::isfinite(lapse.output(last, n, trial))) continue;
        const auto& q = batch.quantity(batch.outputs()[n]);
        facts.what = {q.name, q.unit};
        facts.observed = lapse.output(last, n, trial);
        spoilt.push_back(q.name);
    }
    std::optional<double> time = last.times[trial];
    if (*time <= longest_repeat) {
        time = confirm_step_by_step(s, *time, [&](const cell_batch& run) {
            return std::ranges::any_of(run.outputs(), [&](auto q) { return !std::isfinite(run.values(q)[trial]); });
        });
    }
    const auto words = [&](double ms) {
        return fmt::format("{}, {} after {}", lapse.trials->describe(trial), describe_effect(facts), duration(ms));
    };
    const std::string advice =
        "Look for a variable that leaves the domain of a logarithm, a power or a quotient over time.";
    if (!time)
        return unchecked(words(last.times[trial]) + " when followed in leaps. Step by step it is still finite then, "
                                                    "and it was followed no further.",
                         advice);
    facts.under = lapse.trials->conditions_at(trial, *time);
    const auto found = seen_in(spoilt, with_fix(fail(facts, words(*time) + '.'), advice));
    return is_long_plateau(lapse, trial) ? as_warning(found) : found;
}

} // namespace

const std::optional<std::string>& variable_behind_nan(subject& s) { return s.remember(hold_each_variable); }

outcomes find_non_finite_outputs(subject& s) {
    const auto& lapse = usual_time_lapse(s);
    outcomes all;
    if (const auto trial = first_non_finite_trial(lapse, false))
        all.add(about("the start", report_non_finite(s, lapse, *trial)));
    if (const auto trial = first_non_finite_trial(lapse, true)) {
        auto found = report_non_finite(s, lapse, *trial);
        if (const auto& name = variable_behind_nan(s)) {
            found = about(*name, with_remedy(found, {remedy::kind::hold, {*name}, arbitrary_value}));
            found.message += fmt::format("\nThe course of {} leads there.", *name);
        }
        all.add(blocking(obstacle::breaks_under_clamp, found));
    }
    return all;
}

} // namespace mechcheck::suites
