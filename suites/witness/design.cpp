#include "suites/witness/design.hpp"

#include <cmath>

#include "suites/clamp/patch.hpp"
#include "suites/witness/rehearsal.hpp"
#include "suites/witness/shrinking.hpp"

namespace mechcheck::suites::witness {
namespace {

constexpr double plain_excess = 0.05; // shrinking must not leave a fault so faint that a reader, or Arbor, misses it
constexpr double most_effort = 4e6;   // [steps of one cell] to shrink one witness: about a second

double effort_of(const plan& p) {
    double steps = 0;
    for (const auto& one: p.sides) {
        for (const auto& t: one.terms) steps += static_cast<double>(t.model.cells.size()) * t.model.steps;
    }
    return steps;
}

plan smallest_plan(const subject& s, const experiment& found, verdict at_first) {
    double effort = 0;
    const auto still_shows = [&](const model& m) {
        const auto p = effort < most_effort ? found.derive(m) : std::nullopt;
        if (!p) return false;
        effort += effort_of(*p);
        const auto now = rehearse(s, *p);
        return now.excess >= std::min(at_first.excess / 2, plain_excess) && (now.is_clean || !at_first.is_clean);
    };
    return found.derive(shrink(s, found, still_shows)).value();
}

// A NaN breaks every claim, so an experiment that shows the fault in numbers is the better one.
std::optional<plan> first_that_shows(const subject& s, const experiments& all) {
    std::optional<std::pair<const experiment*, verdict>> by_nan;
    for (const auto& e: all) {
        const auto p = e.derive(e.model);
        const auto found = p ? rehearse(s, *p) : verdict{};
        if (found.shows_fault() && found.is_clean) return smallest_plan(s, e, found);
        if (found.shows_fault() && !by_nan) by_nan = {&e, found};
    }
    return by_nan ? std::optional(smallest_plan(s, *by_nan->first, by_nan->second)) : std::nullopt;
}

// It needs no call of the mechanism, which might be the last.
model plain_model(const subject& s) {
    cell c{.voltage = usual_voltage,
           .temperature = s.settings().temperatures.front(),
           .diameter = usual_diameter,
           .area = usual_area,
           .instances = {{}}};
    for (const auto& species: s.species())
        c.ions.push_back(
            {species.name, species.valence, species.internal, species.external, std::round(species.reversal)});
    for (auto& species: c.ions) {
        if (const auto known = abi::index_of(s.settings().ions, species.name))
            species.valence = s.settings().ions[*known].valence;
        if (s.info().kind == abi::kind::reversal_potential) species.feeder = weak_feeder;
    }
    if (s.info().kind == abi::kind::point) c.instances.front().events = {{0, 0.5}};
    model m{.cells = {c}, .dt = usual_dt, .steps = usual_steps};
    if (s.info().kind != abi::kind::junction) return m;
    m.probed().instances.front().peer = 1;
    m.cells.push_back(emptied(c));
    return m;
}

// Ever larger models: one cell, at other voltages and temperatures, with many events, and then many cells.
std::vector<model> ways_to_die(const subject& s) {
    constexpr std::size_t crowd = 37; // several SIMD blocks and a part of one
    const auto plain = plain_model(s);
    std::vector models{plain};
    const auto range = s.settings().voltage;
    for (double temperature: s.settings().temperatures) {
        for (double share: {0.0, 0.25, 0.5, 0.75, 1.0}) {
            auto& c = models.emplace_back(plain).probed();
            c.voltage = std::lerp(range.low, range.high, share);
            c.temperature = temperature;
        }
    }
    auto busy = plain;
    if (s.info().kind == abi::kind::point) busy.probed().instances.front().events.assign(crowd, {0, 0.5});
    if (s.info().kind != abi::kind::voltage) busy.probed().jump = range.high;
    models.push_back(busy);
    models.back().steps = 100 * usual_steps;
    auto row = plain;
    row.cells.resize(crowd, plain.probed());
    models.push_back(row);
    for (std::size_t c = 1; c < crowd; c += 2) row.cells[c] = emptied(row.cells[c]);
    models.push_back(row);
    return models;
}

plan survival_of(const model& m) {
    return {"A simulation with it must run to its end.", "v", "mV", criterion::survives, {{"", "", {{m, {}}}}}};
}

// Whether Arbor would die of its declarations, or refuse them, before any call.
bool fails_at_set_up(const subject& s) {
    const auto has_other_valence = [&](const abi::ion_species& species) {
        const auto known = abi::index_of(s.settings().ions, species.name);
        return known && s.settings().ions[*known].valence != species.valence;
    };
    return !s.why_not_callable().empty() || std::ranges::any_of(s.species(), has_other_valence);
}

void try_to_die(const subject& s, const std::function<void(const plan&)>& before_risk) {
    for (const auto& m: ways_to_die(s)) {
        before_risk(survival_of(m));
        rehearsal(s, m, true).run({}, m.duration());
    }
}

// Whether the finding is about an ion's array that Arbor may not even allocate.
bool concerns_undeclared_array(const subject& s, const evidence& facts) {
    const auto *given = facts.under.measured(),
               *other = facts.expected_under ? facts.expected_under->measured() : nullptr;
    for (std::size_t n = 0; n < s.info().ions.size(); ++n) {
        const auto& use = s.info().ions[n];
        for (const auto& [field, value]: {std::pair{abi::ion_field::internal, &ion_conditions::internal},
                                          {abi::ion_field::external, &ion_conditions::external},
                                          {abi::ion_field::diffusive, &ion_conditions::diffusive},
                                          {abi::ion_field::reversal, &ion_conditions::reversal}}) {
            const bool was_varied = given && other && given->ions[n].*value != other->ions[n].*value;
            const bool was_written =
                facts.claim == claim::untouched && facts.what.name == variable_name(use.name, field);
            if ((was_varied || was_written) && !use.may_read(field, s.mechanism().host)) return true;
        }
    }
    return false;
}

} // namespace

std::optional<plan> design(subject& s, const evidence& facts, const std::function<void(const plan&)>& before_risk) {
    if (facts.claim == claim::returns && !facts.what.callback && fails_at_set_up(s)) {
        auto m = plain_model(s);
        m.has_plastic_synapse = s.info().cpu && !s.info().cpu->null_callbacks.empty();
        return survival_of(m);
    }
    if (facts.claim == claim::returns || concerns_undeclared_array(s, facts)) {
        try_to_die(s, before_risk);
        return {};
    }
    for (auto kind: {one_cell, driving_force, company, arrangements, noise_strength, synapses, against_source}) {
        if (auto found = first_that_shows(s, kind(s, facts))) return found;
    }
    return {};
}

std::string why_not_shown(const subject& s, const evidence& facts) {
    const auto* given = facts.under.measured();
    if (given && !given->states.empty())
        return "It takes a state that no stimulus tried leads to, and Arbor cannot set a state.";
    if (facts.what.name == "vec_g") return "Arbor has no probe for vec_g.";
    if (facts.claim == claim::untouched)
        return "Arbor does not guard what is written there, and what comes of it depends on the rest of the model.";
    if (facts.claim == claim::returns)
        return "It survived in every cell that was tried; it needs a rarer layout or input.";
    if (!s.info().random_variables.empty() && facts.claim == claim::equal)
        return "It takes the same noise in two places, and Arbor draws its own for each.";
    return "It showed in none of the cells that were tried. It may need other cells, threads or calls.";
}

} // namespace mechcheck::suites::witness
