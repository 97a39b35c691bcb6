#include "suites/dynamics/non_finite.hpp"

#include <cmath>

#include <fmt/format.h>

#include "suites/causes/remedies.hpp"
#include "suites/clamp/patch.hpp"
#include "suites/dynamics/influence.hpp"
#include "support/wording.hpp"

namespace mechcheck::suites {
namespace {

// A cell stays at rest for any time, but is rarely depolarised for longer than this.
bool is_long_plateau(const long_run& followed, std::size_t trial) {
    constexpr double long_plateau = 500, highest_rest = -45; // [ms], [mV]
    return followed.frames.back().times[trial] > long_plateau && followed.trial(trial).held > highest_rest;
}

// The most usual trial, and of those the soonest.
std::optional<std::size_t> first_non_finite_trial(const long_run& followed, bool is_late) {
    const auto& times = followed.frames.back().times;
    const auto rank = [&](std::size_t k) { return std::pair(is_long_plateau(followed, k), times[k]); };
    std::optional<std::size_t> first;
    for (std::size_t k = 0; k < followed.width(); ++k) {
        if (followed.endings[k] != long_run::ending::not_finite || followed.trial(k).is_nudged() ||
            is_late != (times[k] > followed.trials->elapsed() + usual_steps * usual_dt))
            continue;
        if (!first || rank(k) < rank(*first)) first = k;
    }
    return first;
}

std::optional<std::string> hold_each_variable(subject& s) {
    const auto& followed = usual_long_run(s);
    const auto trial = first_non_finite_trial(followed, true);
    if (!trial) return {};
    const auto& cells = followed.cells();
    std::vector<std::string> names;
    for (auto v: followed.variables) names.push_back(cells.quantity(cells.memory()[v]).name);
    // To hold what a culprit feeds would also end the NaN, so those that feed most come first.
    std::ranges::stable_sort(names, std::greater{}, [&](const auto& name) { return downstream_of(s, {name}).size(); });
    for (const auto& name: names) {
        auto held = remedied(s, {remedy::kind::hold, {name}});
        // Another fault may still end the trial, but not at the same time.
        const auto& rest = usual_long_run(held);
        if (rest.endings[*trial] != long_run::ending::not_finite ||
            rest.frames.back().times[*trial] > 1.1 * followed.frames.back().times[*trial])
            return name;
    }
    return {};
}

outcome report_non_finite(subject& s, const long_run& followed, std::size_t trial) {
    constexpr double longest_repeat = 2e4; // [ms] that is run again without leaps, in about a second
    const auto& cells = followed.cells();
    const auto& last = followed.frames.back();
    evidence facts{.claim = claim::finite};
    std::vector<std::string> spoilt;
    for (auto n = cells.outputs().size(); n-- > 0;) {
        if (std::isfinite(followed.output(last, n, trial))) continue;
        const auto& q = cells.quantity(cells.outputs()[n]);
        facts.what = {q.name, q.unit};
        facts.observed = followed.output(last, n, trial);
        spoilt.push_back(q.name);
    }
    std::optional<double> time = last.times[trial];
    if (*time <= longest_repeat) {
        time = confirm_step_by_step(s, *time, [&](const audited_host& run) {
            return std::ranges::any_of(run.outputs(), [&](auto q) { return !std::isfinite(run.values(q)[trial]); });
        });
    }
    const auto words = [&](double ms) {
        return fmt::format("{}, {} after {}", followed.trials->describe(trial), describe_effect(facts), duration(ms));
    };
    const std::string advice =
        "Look for a variable that leaves the domain of a logarithm, a power or a quotient over time.";
    if (!time)
        return unchecked(words(last.times[trial]) + " when followed in leaps. Step by step it is still finite then, "
                                                    "and it was followed no further.",
                         advice);
    facts.under = followed.trials->conditions_at(trial, *time);
    const auto found = seen_in(spoilt, with_fix(fail(facts, words(*time) + '.'), advice));
    return is_long_plateau(followed, trial) ? as_warning(found) : found;
}

} // namespace

const std::optional<std::string>& variable_behind_nan(subject& s) { return s.remember(hold_each_variable); }

outcomes find_non_finite_outputs(subject& s) {
    const auto& followed = usual_long_run(s);
    outcomes all;
    if (const auto trial = first_non_finite_trial(followed, false))
        all.add(about("the start", report_non_finite(s, followed, *trial)));
    if (const auto trial = first_non_finite_trial(followed, true)) {
        auto found = report_non_finite(s, followed, *trial);
        if (const auto& name = variable_behind_nan(s)) {
            found = about(*name, with_remedy(found, {remedy::kind::hold, {*name}, arbitrary_value}));
            found.message += fmt::format("\nThe course of {} leads there.", *name);
        }
        all.add(blocking(obstacle::breaks_under_clamp, found));
    }
    return all;
}

} // namespace mechcheck::suites
