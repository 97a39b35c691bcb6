// The mechanism beside those that it implies: a channel that feeds it, a Nernst potential, readers, other writers.

#include <cmath>
#include <utility>

#include <fmt/format.h>

#include "suites/clamp/contracts.hpp"
#include "suites/dynamics/influence.hpp"
#include "suites/dynamics/time_lapse.hpp"
#include "suites/findings/wording.hpp"
#include "suites/rules/groups.hpp"

namespace mechcheck::suites {
namespace {

using abi::callback;
using abi::ion_field;

const std::string no_pool = "It writes no concentration.";

bool is_pooled(const abi::quantity& q) { return q.is(ion_field::internal) || q.is(ion_field::external); }
bool is_diffusing(const abi::quantity& q) { return q.is(ion_field::diffusive); }

// Cells that start at rest, with each ion as the configuration has it, and are then held at 0 mV. The first is read.
struct depolarised_cell : cell_batch {
    depolarised_cell(subject& s, double feeder): cell_batch(s, resting_sites(s)) {
        initialise();
        cells.front() = {.clamp = off_round, .feeder = feeder};
    }

    static layout resting_sites(subject& s) {
        auto sites = cells_side_by_side(s, survey_of(s).nominal, 1);
        auto& m = sites.sites.front().membrane;
        m.voltage = resting_voltage;
        for (std::size_t n = 0; n < s.species().size(); ++n) {
            m.ion(n, ion_field::internal) = m.ion(n, ion_field::diffusive) = s.species()[n].internal;
            m.ion(n, ion_field::external) = s.species()[n].external;
            m.ion(n, ion_field::reversal) = s.species()[n].reversal;
        }
        return sites;
    }

    std::vector<std::size_t> written(bool (*wanted)(const abi::quantity&)) const {
        auto found = outputs();
        std::erase_if(found, [&](std::size_t q) { return !wanted(quantity(q)); });
        return found;
    }

    // Where the first cell's value of a quantity is in a snapshot.
    std::size_t slot_of(std::size_t q) const { return (std::ranges::find(memory(), q) - memory().begin()) * width(); }

    evidence reading(std::size_t q, claim broken, double value, int step, std::optional<double> expected = {}) const {
        auto under = conditions_of(0, experiment::company);
        under.step = step;
        under.time = step * usual_dt;
        return {{quantity(q).name, quantity(q).unit}, broken, value, expected, under};
    }
};

outcomes readers_agree(subject& s) {
    constexpr int steps = 3;
    depolarised_cell cell(s, usual_feeder);
    const auto pools = cell.written(is_pooled);
    if (pools.empty()) return skip(no_pool);
    for (int step = 0; step < steps; ++step) cell.step(usual_dt);
    const auto seen_early = cell.save();
    outcomes all;
    cell.events = {{0, 0.5}};
    cell.beside_call = [&](callback which, bool is_after) {
        for (auto q: pools) {
            const double early = seen_early[cell.slot_of(q)], late = cell.values(q).front();
            if (which != callback::compute_currents || !is_after ||
                !(std::abs(late - early) > s.rounding() * std::abs(late)))
                continue;
            const auto values = contrast(early, late, "mM");
            auto facts = cell.reading(q, claim::equal, early, steps, late);
            if (s.info().kind == abi::kind::point) facts.under.instances.front().events = {{steps * usual_dt, 0.5}};
            all.add(about(
                facts.what.name,
                fail(facts, fmt::format("Nernst, and mechanisms whose names come earlier, read {} = {}; later ones and "
                                        "probes read {}.\n"
                                        "It writes {} with its currents, and Arbor resets it later in the same step.",
                                        facts.what.name, values.first, values.second, facts.what.name))));
        }
    };
    cell.step(usual_dt);
    return all;
}

outcomes reversal_follows_concentrations(subject& s) {
    outcomes all = skip("It computes no reversal potential from the concentrations of an ion of known valence.");
    for (std::size_t ion = 0; ion < s.species().size(); ++ion) {
        for (auto side: {ion_field::internal, ion_field::external}) {
            if (!s.info().ions[ion].writes_reversal || !knows_valence(s, ion)) continue;
            depolarised_cell cell(s, 0);
            const auto q = cell.ion_quantity(ion, ion_field::reversal);
            cell.step(usual_dt);
            const double before = cell.values(q).front();
            cell.ion(ion, side).front() *= 2;
            cell.step(usual_dt);
            const double after = cell.values(q).front();
            const bool should_rise = (side == ion_field::external) == (s.species()[ion].valence > 0);
            if (after != before) all.add(pass());
            if (after == before || (after > before) == should_rise) continue;
            auto facts = cell.reading(q, claim::at_most, should_rise ? before : after, 0, should_rise ? after : before);
            facts.expected_under = facts.under;
            auto& doubled = (should_rise ? *facts.expected_under : facts.under).instances.front().ions[ion];
            (side == ion_field::internal ? doubled.internal : doubled.external) *= 2;
            const auto found =
                with_fix(fail(facts, fmt::format("Doubling {} moves {} from {} to {}, the wrong way for valence {}.",
                                                 variable_name(s.species()[ion].name, side), facts.what.name,
                                                 amount(before, "mV"), amount(after, "mV"), s.species()[ion].valence)),
                         "Take the logarithm of outside over inside, and divide by the valence.");
            all.add(about(facts.what.name, with_remedy(found, {remedy::kind::reverse_output, {facts.what.name}})));
        }
    }
    return all;
}

outcomes concentrations_follow_flux(subject& s) {
    if (s.info().kind == abi::kind::reversal_potential) return reversal_follows_concentrations(s);
    constexpr int steps = 20; // too few for release or uptake to answer
    depolarised_cell fed(s, usual_feeder), unfed(s, 0);
    auto pools = fed.written(is_pooled);
    std::ranges::copy(fed.written(is_diffusing), std::back_inserter(pools));
    std::vector<double> carried(s.species().size()); // summed, because a pool that overshoots turns the current round
    for (int step = 0; step < steps && !pools.empty(); ++step) {
        fed.step(usual_dt);
        unfed.step(usual_dt);
        for (std::size_t ion = 0; ion < carried.size(); ++ion)
            carried[ion] += fed.ion(ion, ion_field::current).front() - unfed.ion(ion, ion_field::current).front();
    }
    outcomes all =
        skip(pools.empty() ? no_pool : "No concentration that it writes responds to a current of known valence.");
    for (auto q: pools) {
        const auto& array = fed.quantity(q);
        const double with = fed.values(q).front(), without = unfed.values(q).front();
        if (!knows_valence(s, array.ion) || !(std::abs(with - without) > s.rounding() * std::abs(without))) continue;
        const bool ion_enters = carried[array.ion] * s.species()[array.ion].valence < 0;
        const bool should_rise = ion_enters != array.is(ion_field::external);
        all.add(pass());
        if ((with > without) == should_rise) continue;
        auto facts = (should_rise ? unfed : fed)
                         .reading(q, claim::at_most, std::max(with, without), steps, std::min(with, without));
        facts.expected_under = (should_rise ? fed : unfed).reading(q, claim::at_most, 0, steps).under;
        const auto values = contrast(with, without, "mM");
        const auto current = variable_name(s.species()[array.ion].name, ion_field::current);
        const auto found = fail(
            facts, fmt::format("While a channel carries {} {} the cell, {} is {} after {}; without the channel, {}.",
                               s.species()[array.ion].name, ion_enters ? "into" : "out of", array.name, values.first,
                               duration(steps * usual_dt), values.second));
        all.add(about(array.name, with_remedy(found, {remedy::kind::reverse_input, {current}})));
    }
    return all;
}

// The Nernst potential of a concentration of 0 is infinite. A signalling species has none, and may start there.
outcome starts_empty(subject& s, std::size_t q) {
    const depolarised_cell cell(s, 0);
    if (cell.values(q).front() != 0 || !index_of(s.settings().ions, s.species()[cell.quantity(q).ion].name))
        return pass();
    const auto found = fail(
        cell.reading(q, claim::positive, 0, 0),
        fmt::format("{} starts at 0, so its Nernst potential is infinite, and v becomes NaN.", cell.quantity(q).name));
    cell_batch without_zeros(s, cells_side_by_side(s, survey_of(s).varied, 1));
    without_zeros.initialise();
    if (without_zeros.values(q).front() == 0)
        return with_fix(found, "Start the concentration at its resting value in INITIAL.");
    return with_fix(as_warning(found), "Give the parameter that it starts from a default above 0.");
}

outcome is_wiped_after_start(subject& s, std::size_t q) {
    depolarised_cell cell(s, 0);
    const double first = cell.values(q).front();
    cell.step(usual_dt);
    if (first == 0 || cell.values(q).front() != 0) return pass();
    return with_fix(fail(cell.reading(q, claim::positive, 0, 1),
                         fmt::format("{} starts at {}, but is 0 from the first step on: Arbor resets it in every step.",
                                     cell.quantity(q).name, amount(first, "mM"))),
                    "Declare the concentration under STATE, so that it is written again after each reset.");
}

outcome turns_negative(subject& s, std::size_t q) {
    constexpr double longest_run = 1e4; // [ms] a constant leak that takes longer may be for other mechanisms to make up
    const auto& lapse = usual_time_lapse(s);
    const auto& batch = lapse.trials->batch;
    const auto& array = batch.quantity(q);
    const auto v = static_cast<std::size_t>(std::ranges::find(batch.memory(), q) - batch.memory().begin());
    const double rounding_floor = -1e-6 * s.species()[array.ion].internal; // [mM]
    std::vector<bool> was_tried(lapse.width());
    for (const auto& f: lapse.frames) {
        for (std::size_t k = 0; k < lapse.width(); ++k) {
            double value = lapse.variable(f, v, k);
            if (lapse.trials->is_nudged(k) || was_tried[k] || !(value < rounding_floor)) continue;
            was_tried[k] = true;
            const auto report = [&](const char* when, double time) {
                const evidence facts{
                    {array.name, array.unit}, claim::not_negative, value, 0, lapse.trials->conditions_at(k, time)};
                return fail(facts, fmt::format("{}, {} falls below 0 {} {}.", lapse.trials->describe(k), array.name,
                                               when, duration(time)));
            };
            // A leap may land below 0 where no run of steps does.
            const auto time = confirm_step_by_step(s, std::min(f.times[k], longest_run), [&](const cell_batch& run) {
                return run.values(q)[k] < rounding_floor && (value = run.values(q)[k]) < 0;
            });
            if (time) return report("after", *time);
            if (f.times[k] > longest_run && lapse.variable(lapse.frames.back(), v, k) < rounding_floor)
                return as_warning(report("within", f.times[k]));
        }
    }
    return pass();
}

outcomes concentrations_stay_positive(subject& s) {
    outcomes all = skip(no_pool);
    const auto& batch = usual_time_lapse(s).trials->batch;
    for (auto q: batch.outputs()) {
        const auto& array = batch.quantity(q);
        const auto add = [&](const outcome& found) {
            all.add(about(array.name, with_remedy(found, {remedy::kind::hold, {array.name}})));
        };
        if (is_pooled(array) || is_diffusing(array)) add(turns_negative(s, q));
        if (!is_pooled(array)) continue;
        add(is_wiped_after_start(s, q));
        add(starts_empty(s, q));
    }
    return all;
}

// What is left of Xd after a few steps too short for any reaction, if another writer adds to it once at one place.
double diffusing_after(subject& s, std::size_t q, double added, callback beside, bool after) {
    constexpr double instant = 1e-7; // [ms]
    depolarised_cell cell(s, 0);
    cell.step(instant);
    cell.beside_call = [&](callback which, bool is_after) {
        if (which == beside && is_after == after) cell.values(q).front() += std::exchange(added, 0);
    };
    for (int step = 0; step < 3; ++step) cell.step(instant);
    return cell.values(q).front();
}

outcomes other_writers_count(subject& s) {
    const depolarised_cell cell(s, 0);
    outcomes all = skip("It changes no diffusive concentration.");
    for (auto q: cell.written(is_diffusing)) {
        const double added = 0.01 * s.species()[cell.quantity(q).ion].internal; // [mM] too little to meet a limit
        const double alone = diffusing_after(s, q, 0, callback::compute_currents, false);
        std::vector<double> kept; // shares
        for (auto which: {callback::compute_currents, callback::advance_state}) {
            for (bool after: {false, true})
                kept.push_back((diffusing_after(s, q, added, which, after) - alone) / added);
        }
        const auto [least, most] = std::ranges::minmax(kept);
        const bool has_own_course = std::ranges::count(influence_of(s).reaches_output, true) > 0 &&
                                    std::ranges::count(influence_of(s).is_constant, false) > 0;
        const bool depends_on_order = most - least > 0.1, overrules = most < 0.01;
        all.add(pass(overrules ? fmt::format("It holds {} at a set value, whatever others add.", cell.quantity(q).name)
                               : ""));
        if (!depends_on_order && !(overrules && has_own_course)) continue;
        auto facts = cell.reading(q, claim::equal, alone + least * added, 3, alone + added);
        facts.under.instances.front().ions[cell.quantity(q).ion].added = added;
        all.add(about(facts.what.name,
                      fail(facts, fmt::format("Of {} that another mechanism adds to {}, {:.0f} % is left three steps "
                                              "later, however short they are.\n"
                                              "So it writes back a value of its own, or one that it read earlier.",
                                              amount(added, "mM"), facts.what.name, std::round(100 * least) + 0.0))));
    }
    return all;
}

} // namespace

std::vector<rule> company_rules() {
    return {
        {.id = "company.readers",
         .checks =
             "Nernst and every other reader see the concentration that it writes, wherever they come in Arbor's order.",
         .why = "Arbor resets Xi and Xo before write_ions, so what was written with the currents is gone by the next "
                "step.",
         .fix = "Declare the concentration itself under STATE and integrate it, instead of assigning it in BREAKPOINT.",
         .run = after_audit<readers_agree>},
        {.id = "company.flux",
         .checks = "An ion that flows in raises Xi and lowers Xo, and a reversal potential follows the concentrations "
                   "as Nernst's does.",
         .why = "With the wrong sign an ordinary current empties the pool, and the Nernst potential becomes NaN.",
         .fix = "Inward currents are negative: for a cation write Xi' = -k*iX + ..., and Xo' = +k*iX + ....",
         .run = after_audit<concentrations_follow_flux>,
         .stricter_since = 4},
        {.id = "company.positive",
         .checks =
             "Concentrations stay positive, at rest and while a channel feeds the pool towards its Nernst potential.",
         .why = "The logarithm of one that is not makes the reversal potential NaN, and then the voltage.",
         .fix = "Make whatever removes the ion vanish with its concentration, and check the sign of the resting value. "
                "If it does vanish, the step overshoots: write each term in the equation itself, not through a "
                "variable. One that is not linear then needs METHOD sparse.",
         .needs = needs::finite_course,
         .run = concentrations_stay_positive,
         .stricter_since = 4},
        {.id = "company.writers",
         .checks =
             "What another mechanism adds to a diffusive concentration is kept, wherever that comes in Arbor's order.",
         .why =
             "Xd is shared and never reset, so writing back an old or private copy wipes out injection and diffusion.",
         .fix = "Integrate the diffusive concentration itself, as in Xd' = -Xd/tau, and keep no copy of it.",
         .run = after_audit<other_writers_count>},
    };
}

} // namespace mechcheck::suites
