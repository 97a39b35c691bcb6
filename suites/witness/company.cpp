#include <cmath>

#include "suites/witness/experiments.hpp"

namespace mechcheck::suites::witness {
namespace {

// The protocol, with the channels of other conditions, and with their concentrations in the same proportion to these.
protocol as_in(protocol m, const cell& own, const cell& other) {
    for (std::size_t n = 0; n < own.ions.size(); ++n) {
        auto& species = m.probed().ions[n];
        if (other.ions[n].channel != own.ions[n].channel) species.channel = other.ions[n].channel;
        if (other.ions[n].internal != own.ions[n].internal)
            species.internal *= other.ions[n].internal / own.ions[n].internal;
        if (other.ions[n].external != own.ions[n].external)
            species.external *= other.ions[n].external / own.ions[n].external;
    }
    return m;
}

// The direction of the flux depends on the voltage and on the ion, so the channel must keep driving it as it did.
bool drives_alike(const protocol& m, const cell& given) {
    for (std::size_t n = 0; n < given.ions.size(); ++n) {
        const auto& species = m.probed().ions[n];
        const auto& was = given.ions[n];
        const double before = given.last_voltage() -
                              single_cv::nernst_potential(was.valence, given.temperature, was.internal, was.external);
        const double reversal = species.has_nernst
                                    ? single_cv::nernst_potential(species.valence, m.probed().temperature,
                                                                  species.internal, species.external)
                                    : species.reversal;
        if (species.channel > 0 && (!m.probed().clamp.empty() || before * (m.probed().voltage - reversal) <= 0))
            return false;
    }
    return true;
}

experiments follows_its_ion(subject& s, const evidence& facts, const reading& quantity) {
    const auto lower = facts.under.cell(), higher = facts.expected_under->cell();
    const bool is_lower_fed = lower.ions[quantity.probes.front().first.index].channel > 0;
    const auto base = is_lower_fed ? lower : higher, other = is_lower_fed ? higher : lower;
    return for_each_reading(
        protocols_of(s, is_lower_fed ? facts.under : *facts.expected_under), {quantity},
        [=](const protocol& m, const reading& r) -> std::optional<plan> {
            if (!r.is_reversal && !drives_alike(m, base)) return {};
            std::vector sides{r.of(m, "fed", "with a channel for the ion"),
                              r.of(as_in(m, base, other), "unfed", "without a channel")};
            if (r.is_reversal)
                sides = {r.of(m, "lower", "where it must be lower"),
                         r.of(as_in(m, base, other), "higher", "where it must be higher")};
            if (!is_lower_fed) std::swap(sides[0], sides[1]);
            return plan{r.is_reversal
                            ? "A reversal potential must move with the concentrations as Nernst's does."
                            : "A concentration must rise on the side that the ion flows to, and fall on the other.",
                        r.name,
                        r.unit,
                        criterion::ordered,
                        sides,
                        0,
                        1e-9};
        });
}

// Steps too short for any reaction, with Arbor's `inject` before and after the mechanism.
experiments keeps_what_is_added(subject& s, const evidence& facts, const reading& quantity) {
    constexpr double instant = 1e-6, reaction_share = 0.1; // [ms], of what is added
    constexpr int steps = 4;
    std::vector<protocol> protocols;
    for (bool is_first: {true, false}) {
        auto& m = protocols.emplace_back(without_jumps(protocols_of(s, facts.under).front()));
        m = slowed(m, instant / m.dt);
        m.steps = steps;
        m.is_company_first = is_first;
    }
    const auto ion = quantity.probes.front().first.index;
    const double added = facts.under.cell().ions[ion].added;
    return for_each_reading(
        protocols, {quantity},
        [=](const protocol& m, const reading& r) {
            auto injected = m;
            injected.probed().ions[ion].added = added;
            auto p = agreement("What another mechanism adds to the concentration must still be there a moment later.",
                               r, add_scaled(r.of(injected, "kept", "is left"), -1, r.of(m)),
                               {"added", "was added", {}, added});
            p.tolerance = reaction_share;
            p.judges_last_sample = true;
            return p;
        },
        steps);
}

experiments nernst_reads_what_probes_read(subject& s, const evidence& facts, const reading& quantity) {
    const auto ion = quantity.probes.front().first.index;
    const auto reversal = reading_of(s, variable_name(s.info().ions[ion].name, abi::ion_field::reversal)).value();
    return for_each_reading(protocols_of(s, facts.under), {reversal}, [=](const protocol& m, const reading& r) {
        constexpr double constants_error = 1e-5;
        const auto& species = m.probed().ions[ion];
        const double slope =
            single_cv::nernst_potential(species.valence, m.probed().temperature, 1, std::exp(1)); // [mV]
        side probed{"probed",
                    "from the probed concentrations",
                    {{m, {probe::kind::external, ion}, slope, true}, {m, {probe::kind::internal, ion}, -slope, true}}};
        probed.remark = "Nernst's equation: RT/zF times the logarithm of outside over inside.";
        auto p = agreement("Arbor's Nernst potential must be that of the concentrations that a probe reads.", r,
                           r.of(m, "used", "as a channel gets it"), probed);
        p.tolerance = constants_error;
        return species.has_nernst ? std::optional(p) : std::nullopt;
    });
}

} // namespace

experiments company(subject& s, const evidence& facts) {
    const auto r = reading_of(s, facts.what.name);
    if (facts.under.experiment != suites::experiment::company || !facts.under.measured() || !r) return {};
    if (facts.claim == claim::at_most && facts.expected_under) return follows_its_ion(s, facts, *r);
    if (facts.claim != claim::equal) return {};
    return r->is(probe::kind::diffusive) ? keeps_what_is_added(s, facts, *r)
                                         : nernst_reads_what_probes_read(s, facts, *r);
}

} // namespace mechcheck::suites::witness
