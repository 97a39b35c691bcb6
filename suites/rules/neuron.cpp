#include <cmath>
#include <set>

#include <fmt/format.h>

#include "suites/neuron/diagnosis.hpp"
#include "suites/neuron/finding.hpp"
#include "suites/rules/groups.hpp"
#include "support/wording.hpp"

namespace mechcheck::suites {
namespace {

using neuron::agreement;

// Why the two cannot be compared, if they cannot.
std::optional<outcome> obstacle_to_comparison(const subject& s) {
    const auto* original = s.references().original;
    if (!original) return not_asked("No --neuron folder was given.");
    if (s.mechanism().device) return skip("Only the CPU interface is compared with NEURON.");
    if (original->obstacle) return original->obstacle;
    const auto not_compared = [&](const std::string& reason) {
        return neuron::not_compared(s.references().declared.name, reason);
    };
    if (s.info().kind == abi::kind::junction || s.info().kind == abi::kind::voltage)
        return not_compared(fmt::format("NEURON has no mechanisms of the kind {}.", to_string(s.info().kind)));
    if (!s.info().random_variables.empty()) return not_compared("It draws random numbers, which NEURON cannot repeat.");
    if (names_of(s.info().ions) != names_of(s.references().declared.ions))
        return not_compared("Its derived name gives it other ions than the original has.");
    if (original->is.is_point != (s.info().kind == abi::kind::point)) {
        return fail(fmt::format("{} is a {} mechanism, and the port is not.", original->origin,
                                original->is.is_point ? "point" : "density"));
    }
    return {};
}

// The same for a rule that needs the original, but is not about it.
std::optional<outcome> as_blocked(std::optional<outcome> obstacle) {
    if (!obstacle || !obstacle->is_finding()) return obstacle;
    obstacle->clues.blocked_by = obstacle::no_original;
    return hiding_nothing(*obstacle);
}

struct port_study {
    std::vector<neuron::comparison> trials;
    neuron::stepping steps = neuron::stepping::graded;

    // One under the usual conditions, if there is one, since it is the easiest to repeat; otherwise the largest.
    const neuron::comparison* find(agreement verdict) const {
        const neuron::comparison* found = nullptr;
        const auto rank = [](const auto& c) {
            return std::pair(c.plan.varied.empty(), c.failure.empty() ? c.size() : 0);
        };
        for (const auto& c: trials) {
            if (c.verdict == verdict && (!found || rank(c) > rank(*found))) found = &c;
        }
        return found;
    }

    const neuron::comparison* largest(agreement verdict) const {
        const neuron::comparison* found = nullptr;
        for (const auto& c: trials) {
            if (c.verdict == verdict && (!found || c.size() > found->size())) found = &c;
        }
        return found;
    }

    // Long steps may be to blame for a blow-up or a solver's failure, but not for a difference that has settled.
    bool is_conclusive() const {
        const auto* differing = find(agreement::differs);
        return differing ? std::isfinite(differing->size()) : !find(agreement::unsettled) && !find(agreement::broke);
    }

    bool has_run() const { return trials.front().verdict != agreement::broke; }
};

template <typename Plan>
port_study study_port(subject& s, Plan plan) {
    const neuron::pairing pair(s, *s.references().original);
    const auto with = [&](neuron::stepping steps) {
        return port_study{compare_in_limit(pair, plan(pair, steps)), steps};
    };
    if (pair.original().is.needs_even_steps) return with(neuron::stepping::even);
    auto graded = with(neuron::stepping::graded);
    if (graded.is_conclusive()) return graded;
    auto even = with(neuron::stepping::even);
    return even.has_run() || !graded.has_run() ? even : graded;
}

port_study study_response(subject& s) { return study_port(s, neuron::plan_response); }

std::optional<outcome> crash_of_original(subject& s) {
    const auto& study = s.remember(study_response);
    if (study.has_run()) return {};
    return fail(fmt::format("NEURON cannot run {}, so nothing was compared: {}.", s.references().original->origin,
                            study.trials.front().failure));
}

// What the port cannot avoid: the original's own error when it interpolates in its tables.
std::string describe_table_error(const neuron::pairing& pair, const neuron::comparison& usual) {
    if (!pair.original().is.has_tables) return {};
    auto with_tables = usual.plan.trial;
    with_tables.uses_tables = true;
    const auto tabled = pair.run_original({with_tables}).front();
    double largest = 0;
    for (std::size_t at = 0; at < tabled.values.size(); ++at)
        largest = std::fmax(largest, std::abs(tabled.values[at] - usual.original[at]) / usual.scale[at]);
    return tabled.failure.empty()
               ? fmt::format(
                     "\nThe original's TABLE was switched off. With it, the original itself is off by up to {}.",
                     neuron::percentage(largest))
               : "\nThe original's TABLE was switched off.";
}

std::string describe_unreached(const port_study& study) {
    std::string text;
    if (study.steps == neuron::stepping::even) {
        text += fmt::format("\nIt needs even steps, so nothing slower than about {:g} ms was compared.",
                            neuron::longest_even_phase);
    }
    std::size_t undefined = 0;
    for (const auto& c: study.trials) undefined += c.verdict == agreement::broke ? 0 : c.undefined;
    if (undefined > 0) text += fmt::format("\n{} samples were left out, where the original is not finite.", undefined);
    return text;
}

const std::string at_the_defaults = "the comparison at the defaults";

outcome fail_on_difference(const neuron::pairing& pair, const port_study& study, const neuron::comparison& differing) {
    auto found = finding_of(pair, differing, status::fail);
    found.message += " It remains as dt shrinks.";
    for (const auto& sentence: diagnose(pair, study.trials, differing)) found.message += '\n' + sentence;
    return with_difference(found, differing.size());
}

// The trials that neither agree nor differ.
outcomes doubts_in(const neuron::pairing& pair, const port_study& study) {
    outcomes all;
    // Beside a difference, a trial that only nears the tolerance says nothing new.
    if (const auto* unsettled = study.find(agreement::unsettled); unsettled && !study.find(agreement::differs)) {
        auto found = finding_of(pair, *unsettled, status::warn);
        found.message += "\nAt the smallest dt it had neither vanished nor settled, so it may be the integrators'.";
        all.add(with_difference(found, study.largest(agreement::unsettled)->size()));
    }
    if (const auto* broken = study.find(agreement::broke)) {
        all.add(unchecked(fmt::format("NEURON cannot run {} {}, so they were not compared there: {}.",
                                      pair.original().origin, broken->plan.condition, broken->failure),
                          "Narrow the temperatures or that parameter's range in the configuration."));
    }
    return all;
}

outcomes original_runs(subject& s) {
    auto obstacle = obstacle_to_comparison(s);
    if (!obstacle) obstacle = crash_of_original(s);
    if (obstacle) return blocking(obstacle::no_original, *obstacle);
    const auto& original = *s.references().original;
    return pass(fmt::format("The original is {}, run by NEURON {}.", original.origin, original.is.version));
}

std::string describe_unshared(const subject& s, const neuron::original& original) {
    std::vector<std::string> only_ported, only_original;
    for (const auto& entry: original.is.parameters) only_original.push_back(entry.first);
    for (const auto* table: {&s.info().parameters, &s.info().globals}) {
        for (const auto& field: *table) {
            if (std::erase(only_original, original.mapping.of(field.name).original) == 0)
                only_ported.push_back(field.name);
        }
    }
    return (only_ported.empty() ? "" : fmt::format("\nOnly the port has {}.", listing(only_ported))) +
           (only_original.empty() ? "" : fmt::format("\nOnly the original has {}.", listing(only_original)));
}

outcomes defaults_match(subject& s) {
    constexpr double printed_digits = 1e-5; // NEURON keeps six digits of a default
    if (const auto obstacle = as_blocked(obstacle_to_comparison(s))) return *obstacle;
    const auto& original = *s.references().original;
    const auto& declared = s.references().declared;
    std::string changes;
    double largest = 0;
    std::size_t shared = 0;
    for (const auto* table: {&declared.parameters, &declared.globals}) {
        for (const auto& field: *table) {
            const auto mapped = original.mapping.of(field.name);
            if (!original.is.parameters.contains(mapped.original)) continue;
            ++shared;
            // Without a value, a parameter is 0 in NEURON and must be set in Arbor.
            const double expected = original.is.parameters.at(mapped.original) * mapped.scale;
            if (std::abs(field.default_value - expected) <= printed_digits * std::abs(expected) ||
                (std::isnan(field.default_value) && expected == 0))
                continue;
            const double gap =
                std::abs(field.default_value - expected) / std::max(std::abs(field.default_value), std::abs(expected));
            largest = std::max(largest, std::isnan(gap) ? HUGE_VAL : gap);
            const auto [here, there] = contrast(field.default_value, expected, field.unit);
            changes += fmt::format("{}The default of {} is {} in the port and {} in {}.", changes.empty() ? "" : "\n",
                                   field.name, here, there, original.origin);
        }
    }
    if (!changes.empty()) return with_difference(fail(changes), largest);
    return shared == 0
               ? skip("They have no parameter in common." + describe_unshared(s, original))
               : pass("The defaults of the parameters that both have are equal." + describe_unshared(s, original));
}

bool is_silent(const port_study& study) {
    return std::ranges::all_of(study.trials, [](const auto& c) {
        return std::ranges::all_of(c.original, [](double value) { return value == 0; });
    });
}

outcome without_output() {
    return unchecked("Neither side gives any output, so nothing was compared.",
                     "Set its conductance in the configuration.");
}

outcomes responses_match(subject& s) {
    if (const auto obstacle = as_blocked(obstacle_to_comparison(s))) return *obstacle;
    if (const auto crash = as_blocked(crash_of_original(s))) return *crash;
    const neuron::pairing pair(s, *s.references().original);
    const auto& study = s.remember(study_response);
    auto all = doubts_in(pair, study);
    if (const auto* differing = study.find(agreement::differs)) {
        const auto& largest = *study.largest(agreement::differs);
        auto found = with_difference(fail_on_difference(pair, study, *differing), largest.size());
        if (largest.size() > 2 * differing->size() && differing->size() < 1)
            found.message += fmt::format("\nIt is larger {}: {} of the response.", largest.plan.condition,
                                         neuron::percentage(largest.size()));
        all.add(blocking(obstacle::other_response, seen_at({at_the_defaults}, found)));
    }
    if (all.gravest().is_finding()) return all;
    if (is_silent(study)) return blocking(obstacle::no_original, without_output());
    auto agreed = pass(fmt::format("As dt shrinks, it agrees with {} to {} of each response, in {} trials.{}{}",
                                   pair.original().origin, neuron::percentage(pair.original().mapping.tolerance),
                                   study.trials.size(), describe_table_error(pair, study.trials.front()),
                                   describe_unreached(study)));
    agreed.plot = overlay_of(*study.find(agreement::agrees));
    return agreed;
}

// How far a change of a parameter moves each side, as shares of that side's own response.
std::pair<double, double> effects_of_change(const neuron::comparison& usual, const neuron::comparison& varied) {
    const auto effect = [&](double port_share) {
        auto before = usual.original, after = varied.original;
        for (std::size_t at = 0; at < before.size(); ++at) {
            before[at] += port_share * usual.difference[at];
            after[at] += port_share * varied.difference[at];
        }
        const auto scale = scales_of(usual.plan.trial, before);
        double largest = 0;
        for (std::size_t at = 0; at < before.size(); ++at)
            largest = std::fmax(largest, std::abs(after[at] - before[at]) / scale[at]);
        return largest;
    };
    return std::minmax({effect(0), effect(1)});
}

// Whether the difference is there without the change too, of about that size, and both sides answer the change.
bool is_as_at_the_defaults(const port_study& study, const neuron::comparison& varied) {
    constexpr double same_order = 4, lopsided = 20;
    const auto& usual = study.trials[varied.plan.protocol];
    if (usual.verdict != agreement::differs || varied.size() > same_order * usual.size()) return false;
    const auto [smaller, larger] = effects_of_change(usual, varied);
    return larger < lopsided * std::max(smaller, neuron::usual_tolerance);
}

// A large difference at the defaults can turn a parameter's effect into anything.
outcome judge_parameter(const neuron::pairing& pair, const port_study& study, const neuron::comparison& varied) {
    constexpr double nearly_agrees = 0.1; // of the response
    const auto& usual = study.trials[varied.plan.protocol];
    if (usual.verdict != agreement::differs || usual.size() < nearly_agrees)
        return fail_on_difference(pair, study, varied);
    return blocked(
        obstacle::other_response,
        fmt::format("{} acts differently on the two sides, but they differ too much at the defaults to tell why.\n{}",
                    varied.plan.varied, finding_of(pair, varied, status::fail).message));
}

outcomes parameter_effects_match(subject& s) {
    if (const auto obstacle = as_blocked(obstacle_to_comparison(s))) return *obstacle;
    if (const auto crash = as_blocked(crash_of_original(s))) return *crash;
    const neuron::pairing pair(s, *s.references().original);
    if (pair.shared_parameters().empty()) return skip("They have no parameter in common.");
    const auto study = study_port(s, neuron::plan_parameter_changes);
    auto all = doubts_in(pair, study);
    std::map<std::string, const neuron::comparison*> worst; // by the parameter that it is due to, if any
    for (const auto& c: study.trials) {
        if (c.verdict != agreement::differs) continue;
        auto& known = worst[is_as_at_the_defaults(study, c) ? "" : c.plan.varied];
        if (!known || c.size() > known->size()) known = &c;
    }
    for (const auto& [parameter, c]: worst) {
        all.add(parameter.empty()
                    ? seen_at({at_the_defaults}, with_difference(finding_of(pair, *c, status::fail), c->size()))
                    : about(parameter, judge_parameter(pair, study, *c)));
    }
    if (all.gravest().is_finding()) return all;
    std::set<std::string> varied;
    for (const auto& c: study.trials) varied.insert(c.plan.varied);
    varied.erase("");
    if (varied.empty()) return skip("The range of no parameter allows another value.");
    if (is_silent(study)) return *as_blocked(without_output());
    return pass(fmt::format("They agree with each of {} changed.{}", listing({varied.begin(), varied.end()}),
                            describe_unreached(study)));
}

} // namespace

std::vector<rule> neuron_rules() {
    return {
        {.id = "neuron.original",
         .checks = "NEURON compiles and runs the original from the --neuron folder, and it is of the port's kind. It "
                   "warns of a port that was not compared.",
         .why = "A port whose original does not run has not been compared with anything.",
         .fix = "Mend the original, or set MECHCHECK_PYTHON to a Python with the NEURON that it was written for.",
         .needs = needs::calls,
         .run = original_runs},
        {.id = "neuron.defaults",
         .checks =
             "The parameters that both sides have, by name or by the configuration's map, have the same defaults.",
         .why = "A model sets a few parameters, and relies on the defaults of the others.",
         .fix =
             "Restore the original's value. If the unit has changed, give the parameter a scale in the configuration.",
         .needs = needs::metadata,
         .run = defaults_match},
        {.id = "neuron.response",
         .checks =
             "As dt shrinks, currents and concentrations tend to the original's: under activation, inactivation, "
             "recovery, deactivation and ramp clamps, concentration steps, fluxes and events, at each temperature.",
         .why = "A slip in a port is in its source, where no comparison with that source can see it.",
         .fix = "Compare the two files' formulas for the quantity named. If the change is meant, waive it with the "
                "reason.",
         .needs = needs::calls,
         .run = responses_match,
         .compares_with = reference::original},
        {.id = "neuron.parameters",
         .checks = "The same holds with each parameter that both sides have changed in turn.",
         .why = "A parameter that is dropped or misplaced can be harmless at its default, as a shift of 0 mV is.",
         .fix = "Compare how the two files use that parameter.",
         .needs = needs::calls,
         .run = parameter_effects_match},
    };
}

} // namespace mechcheck::suites
