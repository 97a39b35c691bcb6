#include <cmath>

#include "suites/clamp/patch.hpp"
#include "suites/witness/experiments.hpp"
#include "suites/witness/verdict.hpp"

namespace mechcheck::suites::witness {
namespace {

std::vector<reading> own_reading(const subject& s, const evidence& facts) {
    const auto r = reading_of(s, facts.what.name);
    return r ? std::vector{*r} : std::vector<reading>{};
}

experiments stays_finite(subject& s, const evidence& facts) {
    auto protocols = protocols_of(s, facts.under, longest_run);
    // Evidence from reading the source has a start, but no history.
    if (facts.under.protocol.dt == 0) std::ranges::copy(usual_protocols(s, 40), std::back_inserter(protocols));
    return for_each_reading(protocols, readings_from(s, facts.what.name), [](const protocol& m, const reading& r) {
        return plan{"It must stay finite.", r.name, r.unit, criterion::finite, {r.of(m)}};
    });
}

experiments keeps_limit(subject& s, const evidence& facts, criterion side_of_limit, const std::string& claim) {
    constexpr double step_error = 0.05, rounding = 1e-12;
    const double limit = facts.expected.value_or(0);
    auto protocols = protocols_of(s, facts.under);
    for (auto& m: protocols) {
        // The rest of a CV would dilute a concentration.
        if (!s.info().may_share_cvs()) m.probed().instances.front().strength = 1;
    }
    return for_each_reading(protocols, own_reading(s, facts), [=](protocol m, const reading& r) {
        // A fix may be to leave the concentration alone, and Arbor can probe only one that something uses.
        if (side_of_limit == criterion::above && (r.is(probe::kind::internal) || r.is(probe::kind::external))) {
            auto& species = m.probed().ions[r.probes.front().first.index];
            species.has_nernst = species.valence != 0;
        }
        return plan{
            claim, r.name, r.unit, side_of_limit, {r.of(m)}, limit, r.is(probe::kind::state) ? step_error : rounding};
    });
}

// An explosion passes a limit that no unit explains. Slow growth shows long before that, in that it does not slow down.
experiments stays_bounded(subject& s, const evidence& facts) {
    constexpr double absurd = 1e6; // times the first value, or times 1
    auto protocols = protocols_of(s, facts.under);
    // Arbor cannot nudge a state, but a spike or a channel may.
    if (const auto* given = facts.under.measured(); given && !given->states.empty())
        protocols.push_back(usual_protocols(s, protocols.front().steps).front());
    auto readings = own_reading(s, facts);
    if (readings.empty()) readings = readings_from(s, facts.what.name);
    const auto limit = facts.expected;
    auto all = for_each_reading(protocols, readings, [&s, limit](const protocol& m, const reading& r) {
        auto start = m;
        start.steps = 1;
        const double first = std::abs(predicted_samples(s, start, r.probes.front().first, m.dt).front());
        const double size = first > 1 && std::isfinite(first) ? std::pow(10, std::ceil(std::log10(first))) : 1;
        return plan{"It must not run away.", r.name,    r.unit,
                    criterion::magnitude,    {r.of(m)}, limit ? std::abs(*limit) : absurd * size};
    });
    if (limit) return all;
    for (auto& m: protocols) m.steps = long_run_steps;
    // The ratio is 2 for a straight line, and 1 for a variable that has settled into its noise.
    const double steady_growth = s.info().random_variables.empty() ? 1.98 : 1.6;
    const auto settling = [=](const protocol& m, const reading& r) {
        return plan{
            "Under a constant clamp it must settle.", r.name, r.unit, criterion::settles, {r.of(m)}, steady_growth};
    };
    append(all, for_each_reading(protocols, readings, settling, long_run_steps));
    return all;
}

// The protocol with other inputs: those that the evidence names, or else whatever this kind of mechanism listens to.
protocol with_other_inputs(const subject& s, const evidence& facts, protocol m) {
    constexpr double nudge = 10; // [mV]
    auto& one = m.probed().instances.front();
    if (const auto* other = facts.expected_under ? facts.expected_under->measured() : nullptr) {
        for (const auto& [name, value]: other->parameters) one.parameters[name] = value;
        for (const auto& [name, value]: facts.expected_under->protocol.globals) m.globals[name] = value;
    }
    else if (s.info().kind == abi::kind::junction) one.peer_voltage.value() += nudge;
    else one.events.clear();
    return m;
}

constexpr int response_steps = 800;

// The fault is that nothing happens, so there is one protocol, with all its stimuli.
template <typename Derive>
experiments absence_of(subject& s, const reading& r, Derive derive) {
    constexpr double odd_temperature = 29; // [°C] a Q10 has no effect at the temperature that it refers to
    auto m = usual_protocols(s, response_steps).front();
    m.probed().temperature = odd_temperature;
    // Facilitation and depression take a second event.
    if (auto& events = m.probed().instances.front().events; !events.empty())
        events.push_back({m.duration() / 4, events.front().value});
    auto all = for_each_reading({m}, {r}, derive, response_steps);
    all.front().needs_its_stimuli = true;
    return all;
}

experiments carries_current(subject& s, const reading& current) {
    return absence_of(s, current, [](const protocol& m, const reading& r) {
        return plan{"It must carry some current.",
                    r.name,
                    r.unit,
                    criterion::differ,
                    {r.of(m, "trace", "with the mechanism"), {"zero", "without it", {}}}};
    });
}

experiments responds(subject& s, const evidence& facts) {
    const auto output = readings_from(s, facts.what.name).front();
    auto all =
        facts.expected_under || s.info().kind == abi::kind::junction ? experiments{} : carries_current(s, output);
    append(all, absence_of(s, output, [&s, facts](const protocol& m, const reading& r) {
               const auto other = with_other_inputs(s, facts, m);
               const plan p{"It must respond to its inputs.",
                            r.name,
                            r.unit,
                            criterion::differ,
                            {r.of(m, "one", "with one input"), r.of(other, "other", "with the other")}};
               return other == m ? std::nullopt : std::optional(p);
           }));
    return all;
}

experiments keeps_its_sum(subject& s, const evidence& facts) {
    auto readings = own_reading(s, facts);
    std::erase_if(readings, [](const reading& r) { return r.probes.size() < 2; });
    const double total = facts.expected.value_or(1);
    return for_each_reading(protocols_of(s, facts.under), readings, [=](const protocol& m, const reading& r) {
        return agreement("The states of a scheme must keep their sum.", r, r.of(m, "total", "in the run"),
                         {"conserved", "at the start", {}, total});
    });
}

// A current or a concentration that is written at the wrong time is lost. A voltage is not.
experiments writes_in_time(subject& s, const evidence& facts) {
    const auto written = reading_of(s, facts.what.name);
    if (!written) return {};
    if (written->is(probe::kind::current) || written->is(probe::kind::ion_current)) {
        if (facts.what.callback == abi::callback::init_mechanism) return {};
        auto all = carries_current(s, *written);
        // The time is right, so the CV is wrong. On the first CV every index is 0, right or wrong.
        if (facts.what.callback == abi::callback::compute_currents) all.front().protocol.probed().gap = 1;
        return all;
    }
    if (written->is(probe::kind::internal) || written->is(probe::kind::external))
        return keeps_limit(s, facts, criterion::above, "It must be positive.");
    if (!written->is(probe::kind::voltage) || s.info().kind == abi::kind::voltage) return {};
    return for_each_reading(protocols_of(s, facts.under), {*written}, [](const protocol& m, const reading& r) {
        const auto p = agreement("Only a current may move the voltage, and none can move this one.", r,
                                 r.of(m, "voltage", "in the run"), {"held", "at the start", {}, m.probed().voltage});
        return !m.probed().clamp.empty() ? std::nullopt : std::optional(p);
    });
}

} // namespace

experiments one_cell(subject& s, const evidence& facts) {
    if (facts.expected_under && facts.claim != claim::responds) return {};
    switch (facts.claim) {
    case claim::finite: return stays_finite(s, facts);
    case claim::bounded: return stays_bounded(s, facts);
    case claim::not_negative: return keeps_limit(s, facts, criterion::at_least, "It must not turn negative.");
    case claim::positive: return keeps_limit(s, facts, criterion::above, "It must be positive.");
    case claim::at_most: return keeps_limit(s, facts, criterion::at_most, "It must keep below its limit.");
    case claim::responds: return responds(s, facts);
    case claim::equal: return keeps_its_sum(s, facts);
    case claim::untouched: return writes_in_time(s, facts);
    case claim::at_least:
    case claim::returns: break;
    }
    return {};
}

} // namespace mechcheck::suites::witness
