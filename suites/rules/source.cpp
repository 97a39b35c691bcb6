#include <fmt/format.h>

#include "suites/clamp/contracts.hpp"
#include "suites/clamp/voltage_sweep.hpp"
#include "suites/findings/wording.hpp"
#include "suites/rules/groups.hpp"
#include "suites/source/declarations.hpp"
#include "suites/source/diagnosis.hpp"
#include "suites/source/free_run.hpp"
#include "suites/source/hazards.hpp"
#include "suites/source/lockstep.hpp"

namespace mechcheck::suites {
namespace {

const std::string no_source = "No --source was given.";

outcome every_source_is_built(const catalogue_facts& facts) {
    if (facts.sources.empty()) return skip(no_source);
    std::vector<std::string> missing;
    source_place first_place;
    for (const auto& file: facts.sources) {
        if (abi::index_of(facts.members, file.name) || std::ranges::count(facts.names_elsewhere, file.name)) continue;
        const auto releases = facts.releases();
        const auto& read = file.read_for(releases.empty() ? abi::newest_release : releases.back());
        if (!read.parsed && read.blame == nmodl::blame::file) return why_unreadable(file.path, read);
        if (missing.empty()) first_place = {file.path, read.parsed ? read.parsed->name_line : read.line};
        missing.push_back(fmt::format("{} ({})", file.name, file.path));
    }
    if (missing.empty()) return pass();
    auto found = warn(fmt::format("The catalogue lacks {}.", listing(missing)));
    if (first_place.line > 0) found.place = first_place;
    return found;
}

outcome source_is_readable(subject& s) { return s.references().source ? pass() : s.references().without_source; }

outcome unless_unreadable(subject& s) {
    const auto& problem = s.references().without_source;
    return problem.status == status::skip
               ? problem
               : s.defer_to("source.readable"_rule, "There is no source to compare with", problem);
}

std::vector<metadata_mismatch> mismatches(subject& s) {
    return compare_metadata(s.references().declared, *s.references().source, s.mechanism().host);
}

outcome metadata_matches(subject& s) {
    if (!s.references().source) return unless_unreadable(s);
    const auto all = mismatches(s);
    std::string message;
    for (const auto& mismatch: all) message += (message.empty() ? "" : "\n") + mismatch.message;
    return all.empty() ? pass() : at_line(*s.references().source, all.front().line, fail(message));
}

// Runs a check that evaluates the source, if it can be evaluated on this mechanism's ppack.
template <outcome (*Check)(subject&)>
outcome with_source(subject& s) {
    if (!s.references().source) return unless_unreadable(s);
    if (std::ranges::any_of(mismatches(s), &metadata_mismatch::is_structural)) {
        return s.defer_to("source.metadata"_rule, "The source has other variables", metadata_matches(s));
    }
    return Check(s);
}

outcome unless_explained(subject& s, const outcome& own) {
    const auto cause = source_cause(s);
    return cause ? s.defer_to(cause->rule, "Its results are not well defined", own) : own;
}

// A mistranslated FUNCTION shows in every callback that uses it, and is reported for the first where it is gravest.
outcome verdict_on(subject& s, compared part) {
    const auto& all = compare_in_lockstep(s).verdicts;
    const auto& own = all.at(part);
    for (const auto& [other, found]: all) {
        const bool tells_it_better = found.status == own.status ? other < part : found.status == status::fail;
        if (!own.is_finding() || !tells_it_better) continue;
        const bool is_harmless_echo = own.status != found.status && !own.fix.empty() && own.fix == found.fix;
        if (is_harmless_echo || found.place.value().line == own.place.value().line)
            return s.defer_to(rule_for(other), "The same fault shows here too", own);
    }
    if (own.evidence && s.is_ion_variable(own.evidence->what.name)) {
        if (s.has_breached("ion.callback"_rule))
            return s.defer_to("ion.callback"_rule, "Arbor discards what it writes there", own);
        if (apply(rule_of("ion.unused-write"_rule), s).status == status::fail)
            return s.defer_to("ion.unused-write"_rule, "The concentration is never written", own);
    }
    const bool may_be_unset = own.is_finding() && own.fix.empty() && find_unset_reads(s).status == status::fail;
    return may_be_unset ? s.defer_to("source.unset"_rule, "Its results are not well defined", own) : own;
}

outcome initial_state_matches(subject& s) {
    return s.references().source->find(nmodl::block::type::initial) || !s.info().states.empty()
               ? verdict_on(s, compared::initial)
               : skip("It has no state.");
}

outcome currents_match(subject& s) { return verdict_on(s, compared::currents); }

outcome events_match(subject& s) {
    return s.info().kind == abi::kind::point ? verdict_on(s, compared::events)
                                             : skip("Only point mechanisms receive events.");
}

outcome derivatives_match(subject& s) {
    const auto result = verdict_on(s, compared::derivatives);
    return result.status == status::skip && s.info().states.empty() ? skip("It has no state.") : result;
}

outcome trajectories_match(subject& s) {
    auto result = compare_source_trajectories(s);
    if (result.status != status::fail) return result;
    for (const auto& [part, found]: compare_in_lockstep(s).verdicts) {
        if (found.status == status::fail) return s.defer_to(rule_for(part), "Single calls already differ", result);
    }
    return unless_explained(s, result);
}

outcome everything_was_compared(subject& s) {
    auto result = compare_in_lockstep(s).coverage;
    return result.is_finding() ? unless_explained(s, result) : result;
}

outcome denominators_are_not_zero(subject& s) {
    auto found = find_zero_denominators(s);
    const bool is_reported = found.status == status::warn && survey_of(s).mostly_finite &&
                             repeatability(s).status == status::pass &&
                             !sweep_for_non_finite(s, typed_voltages(s)).empty();
    return is_reported ? s.defer_to("numerics.singularity"_rule, "The binary shows it too", found) : found;
}

constexpr std::string_view rebuild =
    "Rebuild the catalogue. If the difference stays, modcc has mistranslated that line: try a newer "
    "release, or write the expression with more parentheses and LOCALs.";
constexpr std::string_view stale =
    "Results must come from the equations that are published. A binary can be stale, and modcc has shipped wrong code.";

} // namespace

std::vector<rule> source_rules() {
    std::vector<rule> rules{
        {.id = "source.coverage",
         .checks = "It warns if a .mod file in --source defines a mechanism that the catalogue lacks.",
         .why = "The catalogue was probably built before that file was added.",
         .fix = "Rebuild the catalogue, or move the file.",
         .run_on_catalogue = every_source_is_built},
        {.id = "source.readable",
         .checks =
             "One file in --source defines the mechanism, and it is valid NMODL. It warns if there is none, or if "
             "the file is beyond a limit of mechcheck's reader.",
         .why = "A source that was not compared must not look like one that agreed.",
         .fix = "Correct the file. Waive this rule for a mechanism that is written in C++.",
         .needs = needs::metadata,
         .run = source_is_readable},
        {.id = "source.metadata",
         .checks = "The kind, parameters, defaults, ranges, state, ions and noise are those that the source declares.",
         .why = stale,
         .fix = "Rebuild the catalogue from this file.",
         .needs = needs::metadata,
         .run = metadata_matches},
        {.id = "source.initial",
         .checks = "init_mechanism leaves the values that INITIAL gives.",
         .why = stale,
         .fix = rebuild,
         .run = with_source<initial_state_matches>},
        {.id = "source.currents",
         .checks = "Currents, and what is written to ions and to v, are those that BREAKPOINT gives.",
         .why = stale,
         .fix = rebuild,
         .run = with_source<currents_match>},
        {.id = "source.events",
         .checks = "Events and spikes have the effects that NET_RECEIVE and POST_EVENT give.",
         .why = stale,
         .fix = rebuild,
         .run = with_source<events_match>},
        {.id = "source.derivatives",
         .checks =
             "As dt shrinks, advance_state moves each variable at the rate, and with the noise, that the source gives.",
         .why = stale,
         .fix = rebuild,
         .run = with_source<derivatives_match>},
        {.id = "source.trajectory",
         .checks =
             "Through voltage jumps and events, the state converges to an accurate solution of the source's equations. "
             "The message of a pass gives the method's error at dt = 0.025 ms.",
         .why = stale,
         .fix = "Rebuild the catalogue. If the difference stays, put a floor under that variable's time constant: "
                "cnexp rings for ever where it is far shorter than any step.",
         .run = with_source<trajectories_match>},
        {.id = "source.branches",
         .checks = "Every statement and every branch was compared with the binary. It warns, with the lines, if one "
                   "that can reach an output was not.",
         .why = "A branch that no experiment entered may differ from the binary unseen.",
         .fix = "Remove the branch if its condition can never hold. Otherwise give the parameters that select it their "
                "values in the configuration.",
         .run = with_source<everything_was_compared>},
        {.id = "source.unset",
         .checks = "Nothing that can reach an output is read before it is set. That is a warning if the outputs came "
                   "to no harm.",
         .why = "State starts as NaN, and a LOCAL or a FUNCTION's result as whatever the compiler leaves there.",
         .fix = "Assign the variable earlier, on every branch.",
         .run = with_source<find_unset_reads>,
         .stricter_since = 3},
        {.id = "source.zero-denominator",
         .checks = "No quotient that can reach an output has a denominator of 0 at any voltage. It fails for 0/0 at a "
                   "voltage "
                   "with up to three decimals, and warns of others and of poles.",
         .why = "Initial potentials and clamps are round numbers, and near a pole a rate is meaningless.",
         .fix = "Write x / (exp(x) - 1) as exprelr(x), or guard the division with an if.",
         .run = with_source<denominators_are_not_zero>},
    };
    // The source may be what explains a NaN.
    for (auto& r: rules) r.needs = std::min(r.needs, needs::calls);
    // Steering finds differences that the usual conditions never showed.
    for (auto& r: rules) r.stricter_since = std::max(r.stricter_since, r.needs == needs::calls && r.run ? 2 : 1);
    return rules;
}

} // namespace mechcheck::suites
