#include "suites/causes/applying.hpp"

#include <cmath>

#include <fmt/format.h>

#include "suites/causes/remedies.hpp"
#include "suites/causes/workarounds.hpp"
#include "suites/clamp/contracts.hpp"
#include "suites/dynamics/influence.hpp"

namespace mechcheck::suites {
namespace {

const std::string mostly_not_finite = "Its outputs are mostly NaN or infinite";

outcome seen_under(const workaround& way, outcome found) {
    found.message += fmt::format("\nThat is {}.", describe(way.change));
    return found;
}

outcome seen_behind_nan(const workaround& way, outcome found) {
    found.clues.is_behind_nan = true;
    return seen_under(way, found);
}

bool tells_of(const outcomes& all, const outcome& found) {
    return std::ranges::any_of(all, [&](const outcome& other) {
        return other.gravity() >= found.gravity() && other.clues.about == found.clues.about;
    });
}

// A runaway ends an experiment, and with it the search for other faults.
outcomes run_past_runaways(const rule& r, subject& s, int depth = 0) {
    constexpr int most_runaways = 4; // each doubles the work
    auto all = r.run(s);
    const auto& held = without_runaway(s);
    if (held.empty()) return all;
    if (depth == most_runaways) {
        all.add(unchecked("So many of its variables run away that nothing behind them was looked for.",
                          "Mend those that are named first."));
        return all;
    }
    for (auto found: run_past_runaways(r, *held.front().changed, depth + 1)) {
        if (!found.is_finding() || tells_of(all, found) ||
            !tells_of(run_past_runaways(r, *held.back().changed, depth + 1), found))
            continue;
        // What both runaways do to a cell goes only with both held.
        if (auto& cure = found.clues.remedy; cure && cure->what == remedy::kind::hold) {
            unite(cure->names, held.front().change.names);
            unite(found.clues.held_first, held.front().change.names);
        }
        all.add(seen_under(held.front(), found));
    }
    return all;
}

outcomes run_on_finite(const rule& r, subject& s) {
    if (r.needs == needs::repeatable_runs && repeatability(s).status == status::fail)
        return blocked(obstacle::not_repeatable, "Even identical runs differ, so no two runs can be compared.");
    if (r.needs != needs::finite_course) return r.run(s);
    call_in_every_layout(s); // shows whether the long runs need the audit
    auto all = run_past_runaways(r, s);
    if (const auto& given = at_given_values(s)) {
        call_in_every_layout(*given->changed);
        for (const auto& found: run_past_runaways(r, *given->changed)) {
            if (found.is_finding() && !tells_of(all, found)) all.add(seen_under(*given, found));
        }
    }
    return all;
}

// That nothing happens, or that a held output misbehaves, may be the workaround's own doing.
bool outlasts_holding(const outcome& found, const remedy& held) {
    const bool may_be_absence = !found.evidence || found.evidence->claim == claim::responds;
    return !(found.status == status::warn && may_be_absence) &&
           std::ranges::find_first_of(found.clues.variables, held.names) == found.clues.variables.end();
}

// A state that is infinite at once is what spoils the outputs that it feeds, and no further fault.
bool is_origin_of(const remedy& held, subject& s, const outcome& found) {
    const auto& facts = found.evidence;
    if (!facts || !std::isinf(facts->observed) || facts->under.time > at_once) return false;
    const auto fed = downstream_of(s, found.clues.variables);
    return std::ranges::find_first_of(fed, held.names) != fed.end();
}

outcomes run_around_non_finite(const rule& r, subject& s) {
    const auto& way = finite_workaround(s);
    auto verdict = blocked(obstacle::not_finite, mostly_not_finite + ", so it could not be checked.");
    auto behind = way ? run_on_finite(r, *way->changed) : outcomes{};
    const bool is_whole = way && way->change.what == remedy::kind::set;
    if (is_whole && behind.gravest().status == status::skip) return behind;
    if (way) verdict.message = fmt::format("{}, so it was checked only {}.", mostly_not_finite, describe(way->change));
    verdict.clues.hides_nothing = is_whole;
    outcomes all = verdict;
    if (r.demands_finite_outputs) {
        auto found = with_fix(fail(mostly_not_finite + " from the start."), "Run the group numerics to see where.");
        found.clues = {.about = "start", .blocked_by = obstacle::not_finite, .hides_nothing = true};
        all = found;
    }
    for (const auto& found: behind) {
        if (!found.is_finding()) continue;
        if (!is_whole && (!outlasts_holding(found, way->change) || is_origin_of(way->change, s, found))) continue;
        const auto& second = second_finite_workaround(s);
        if (!second || tells_of(run_on_finite(r, *second->changed), found)) all.add(seen_behind_nan(*way, found));
    }
    const bool is_long = r.needs == needs::finite_course;
    const auto& safe = is_long ? shielded_from_voltages(s) : at_finite_voltages(s);
    if (is_whole || !safe) return all;
    for (const auto& found: run_on_finite(r, *safe->changed)) {
        // The shield bends each current's curve, so only the course of a state or of the voltage means anything.
        const bool counts = !is_long || found.clues.about == "v" || index_of(s.info().states, found.clues.about);
        if (found.is_fault() && counts && !tells_of(all, found)) all.add(seen_behind_nan(*safe, found));
    }
    return all;
}

} // namespace

outcomes apply(const rule& r, subject& s) {
    if (const auto obstacle = r.needs == needs::metadata ? std::nullopt : unless_callable(s)) return *obstacle;
    if (r.needs < needs::finite_outputs) return r.run(s);
    return survey_of(s).mostly_finite ? run_on_finite(r, s) : run_around_non_finite(r, s);
}

outcomes apply(const rule& r, const catalogue_facts& facts) {
    if (facts.load_failure.empty() || r.owns == fatal_fault::load) return r.run_on_catalogue(facts);
    return blocked(obstacle::not_loaded, "The catalogue did not load.");
}

} // namespace mechcheck::suites
