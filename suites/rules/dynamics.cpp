// The mechanism as a dynamical system: bounded, passive and alive.

#include <cmath>

#include <fmt/format.h>

#include "suites/clamp/contracts.hpp"
#include "suites/dynamics/conductances.hpp"
#include "suites/dynamics/growth.hpp"
#include "suites/dynamics/influence.hpp"
#include "suites/dynamics/liveness.hpp"
#include "suites/findings/wording.hpp"
#include "suites/rules/groups.hpp"

namespace mechcheck::suites {
namespace {

bool responds_to_events(subject& s) {
    const auto& known = influence_of(s);
    for (std::size_t v = 0; v < known.reaches_output.size(); ++v) {
        if (known.is_moved_by_events[v] && known.reaches_output[v]) return true;
    }
    return known.events_move_outputs;
}

// A leap may land where no run of steps goes, so only what such a run shows too is a finding.
std::optional<outcome> late_non_finite_output(subject& s, const time_lapse& lapse) {
    constexpr double longest_run = 2e3; // [ms]
    const auto& times = lapse.frames.back().times;
    // A cell stays at rest for any time, but is rarely depolarised for longer than this.
    constexpr double long_plateau = 500, highest_rest = -45; // [ms], [mV]
    const auto is_unusual = [&](std::size_t k) {
        return times[k] > long_plateau && *lapse.trials->batch.cells[k].clamp > highest_rest;
    };
    const auto rank = [&](std::size_t k) { return std::pair(is_unusual(k), times[k]); };
    std::optional<std::size_t> first;
    for (std::size_t k = 0; k < lapse.width(); ++k) {
        if (lapse.endings[k] != time_lapse::ending::not_finite || lapse.trials->is_nudged(k)) continue;
        if (!first || rank(k) < rank(*first)) first = k;
    }
    if (!first || times[*first] > longest_run) return {};
    evidence facts{.claim = claim::finite};
    const auto time = confirm_step_by_step(s, times[*first], [&](const cell_batch& batch) {
        return std::ranges::any_of(batch.outputs(), [&](std::size_t q) {
            facts.what = {batch.quantity(q).name, batch.quantity(q).unit};
            return !std::isfinite(facts.observed = batch.values(q)[*first]);
        });
    });
    if (!time) return {};
    facts.under = lapse.trials->conditions_at(*first, *time);
    const auto found =
        with_fix(fail(facts, fmt::format("{}, {} after {}.", lapse.trials->describe(*first), describe_effect(facts),
                                         duration(*time))),
                 "Look for a variable that leaves the domain of a logarithm, a power or a quotient over time.");
    return is_unusual(*first) ? as_warning(found) : found;
}

outcome nothing_grows_without_bound(subject& s) {
    const auto& lapse = usual_time_lapse(s);
    if (const auto found = find_explosion(lapse); found && explodes_at_any_dt(s, *found))
        return fail_on_growth(lapse, *found);
    if (const auto found = find_endless_drift(lapse)) {
        const auto drift =
            with_fix(fail_on_growth(lapse, *found, "It does so at every voltage, and an output grows with it."),
                     "Give the variable a term that pulls it back, such as -x/tau, or a limit.");
        const bool may_be_ramp = s.info().kind == abi::kind::point && !responds_to_events(s) &&
                                 s.info().random_variables.empty() && !survey_of(s).writes[conductance_quantity];
        return may_be_ramp ? as_warning(drift) : drift;
    }
    if (auto found = late_non_finite_output(s, lapse)) return *found;
    const auto reach = lapse.shortest_reach();
    return pass(reach ? fmt::format("At some voltages it could be followed for only {}.", duration(*reach)) : "");
}

outcome conductances_are_not_negative(subject& s) {
    if (s.info().kind == abi::kind::voltage || s.info().kind == abi::kind::reversal_potential)
        return skip("It adds no current.");
    const auto usual = survey_conductances(s, usual_time_lapse(s));
    if (!usual.has_driving_force) return skip("It has no current of the form conductance times driving force.");
    // A gate that rings below 0 for a few steps is numerics.gate-range's, also beside a current that is at fault.
    const auto fine = usual.most_negative ? survey_conductances(s, fine_time_lapse(s)).most_negative : std::nullopt;
    if (!usual.most_negative || !fine) return pass();
    const bool only_rings = fine->current != usual.most_negative->current;
    const auto& lapse = only_rings ? fine_time_lapse(s) : usual_time_lapse(s);
    const auto& found = only_rings ? *fine : *usual.most_negative;
    const evidence facts{{"conductance of " + found.current, "kS/m²"},
                         claim::not_negative,
                         found.conductance,
                         0,
                         lapse.trials->conditions_at(found.trial, found.time)};
    return fail(facts,
                fmt::format("{}, {} is {} times ({}) after {}.\n{}", lapse.trials->describe(found.trial), found.current,
                            amount(found.conductance, facts.what.unit, 3), found.driving_force, duration(found.time),
                            found.is_to_peer ? "So it pushes its two cells apart."
                                             : "So it drives v away from its reversal potential."));
}

evidence without_response(subject& s, const std::string& output) {
    constexpr std::size_t depolarised_trial = 13;
    return {{output, "A/m²"}, claim::responds, 0, 0, usual_time_lapse(s).trials->conditions_at(depolarised_trial, 20)};
}

outcome currents_and_events_do_something(subject& s) {
    const auto& known = influence_of(s);
    const bool has_outputs = !arrays_added_to(s).empty() || std::ranges::count(survey_of(s).writes, true) > 0;
    if (!has_outputs) return skip("It has no outputs, so only probes can read it.");
    std::vector<std::string> moved;
    for (std::size_t v = 0; v < known.is_moved_by_events.size(); ++v) {
        if (known.is_moved_by_events[v]) moved.push_back(s.info().states[v].name);
    }
    if (!moved.empty() && !responds_to_events(s)) {
        return with_fix(warn(without_response(s, "vec_i"),
                             fmt::format("Events change only {}, on which no output depends.", listing(moved))),
                        "Make NET_RECEIVE change a variable that the current is computed from.");
    }
    auto dead = dead_currents(s);
    const auto is_carried = [&](const abi::ion_info& ion) {
        return std::ranges::count(arrays_added_to(s), variable_name(ion.name, abi::ion_field::current)) > 0;
    };
    if (std::ranges::any_of(s.info().ions, is_carried)) std::erase(dead, "vec_i"); // it sums currents that may cancel
    if (dead.empty()) return pass();
    return warn(without_response(s, dead.front()),
                fmt::format("It adds to {}, but never anything but 0, at any voltage, time or parameter value tried.",
                            listing(dead)));
}

} // namespace

std::vector<rule> dynamics_rules() {
    return {
        {.id = "dynamics.bounded",
         .checks =
             "Under clamp at any usual voltage, after events or a nudge, nothing that reaches an output grows without "
             "bound or stops being finite, over hours of simulated time.",
         .why =
             "A variable that runs away ends by pinning the cell at one voltage or making it NaN, however slow it is.",
         .fix =
             "Check the signs in that variable's equation: it must relax, as in (target - x)/tau with a positive tau.",
         .run = with_contracts_kept<nothing_grows_without_bound>,
         .yields_to = {"source.derivatives"_rule, "numerics.finite"_rule, "company.flux"_rule}},
        {.id = "dynamics.passive",
         .checks =
             "A current of the form conductance times driving force has a conductance that is not negative, and a "
             "junction does not push its cells apart.",
         .why = "A negative conductance drives the voltage away from the reversal potential, ever faster.",
         .fix = "Outward currents are positive: write g*(v - e), or g*(v - v_peer). If it already reads so, find the "
                "factor of g that turns negative.",
         .run = with_contracts_kept<conductances_are_not_negative>,
         .yields_to = {"source.currents"_rule, "source.derivatives"_rule, "dynamics.bounded"_rule,
                       "numerics.finite"_rule, "trajectory.clamp"_rule}},
        {.id = "dynamics.alive",
         .checks = "It warns of a current that is 0 under all conditions, and of events that reach no output.",
         .why = "Arbor runs such a mechanism without complaint, and the model behaves as if it were not there.",
         .fix = "Assign the current in BREAKPOINT, and look for a factor that starts at 0 and that nothing raises.",
         .run = with_contracts_kept<currents_and_events_do_something>,
         .stricter_since = 3},
    };
}

} // namespace mechcheck::suites
