#include <cmath>
#include <utility>

#include "suites/witness/experiments.hpp"
#include "suites/witness/verdict.hpp"

namespace mechcheck::suites::witness {
namespace {

constexpr int ringing_steps = 40; // after a jump, a correct but fast gate may ring below 0 for that long
constexpr double least_force = 1; // [mV]

std::optional<plan> conductance_plan(const protocol& m, const reading& r, side current, double force) {
    constexpr double rounding = 1e-12; // [kS/m²]
    if (std::abs(force) < least_force || (!m.probed().clamp.empty() && m.steps < ringing_steps)) return {};
    current.name = "conductance";
    current.divisor = force;
    return plan{"A current must flow down its driving force: the quotient of the two is not negative.",
                "conductance of " + r.name,
                "kS/m²",
                criterion::at_least,
                {std::move(current)},
                0,
                rounding,
                true};
}

std::optional<plan> against_ion(const protocol& m, const reading& r) {
    auto level = m;
    auto& species = level.probed().ions[r.probes.front().first.index];
    if (species.has_nernst || species.channel > 0) return {};
    const double force = m.probed().last_voltage() - std::exchange(species.reversal, m.probed().last_voltage());
    auto driven = add_scaled(r.of(m), -1, r.of(level));
    driven.remark = "What flows with the driving force, less what flows without it.";
    return conductance_plan(m, r, driven, force);
}

std::optional<plan> against_peer(const protocol& m, const reading& r) {
    const double force = m.probed().last_voltage() - m.probed().instances.front().peer_voltage.value();
    return conductance_plan(m, r, r.of(m), force);
}

// [mV] where the current turns from outward to inward as v rises, in the state that the run ends in.
std::optional<double> reversed_crossing(const subject& s, const protocol& m, const reading& r) {
    constexpr double widest = 200.01, digits = 1000; // [mV], [1/mV]
    single_cv::host cells(s.mechanism(), m, as_in_arbor);
    cells.initialise();
    cells.record();
    const auto read_at = [&](probe where, double voltage) {
        cells.voltage(m.measured) = voltage;
        cells.compute_currents();
        return cells.read(where, m.measured);
    };
    const auto current_at = [&](double voltage) {
        double sum = 0;
        for (const auto& [where, factor]: r.probes) sum += factor * read_at(where, voltage);
        return sum;
    };
    // Without ion currents the total says the same, and holds too of a fix in which the two kinds cancel.
    const auto is_silent = [&](const auto& part) { return read_at(part.first, widest) == 0; };
    if (r.probes.size() > 1 && std::all_of(r.probes.begin() + 1, r.probes.end(), is_silent)) return {};
    double below = -widest, above = widest + 0.003;
    if (!(current_at(below) > 0 && current_at(above) < 0)) return {};
    while (above - below > 0.01 / digits) {
        const double middle = (below + above) / 2;
        (current_at(middle) > 0 ? below : above) = middle;
    }
    return std::round(below * digits) / digits;
}

// The mechanism's own company would add to the currents.
protocol unfed(protocol m) {
    for (auto& species: m.probed().ions) {
        species.channel = 0;
        species.has_nernst = false;
    }
    return m;
}

std::vector<protocol> with_peers_nearby(const std::vector<protocol>& protocols) {
    std::vector<protocol> all;
    for (auto m: protocols) {
        for (double across: {3.0, -3.0, 40.0, -40.0}) {
            m.probed().instances.front().peer_voltage = m.probed().last_voltage() - across;
            all.push_back(m);
        }
    }
    return all;
}

} // namespace

experiments driving_force(subject& s, const evidence& facts) {
    constexpr std::string_view prefix = "conductance of ";
    const auto current =
        facts.what.name.starts_with(prefix) ? reading_of(s, facts.what.name.substr(prefix.size())) : std::nullopt;
    if (!current) return {};
    std::vector<protocol> protocols;
    for (const auto& m: protocols_of(s, facts.under)) {
        // The last sample is judged, so the run ends where the conductance was measured, or else some time after.
        for (int steps: {static_cast<int>(std::min<double>(facts.under.time / m.dt + 2, m.steps)),
                         std::max(m.steps, ringing_steps)}) {
            protocols.push_back(unfed(m));
            protocols.back().steps = steps;
        }
    }
    // A gate that starts below 0 may have recovered by the time that a jump has taken hold.
    auto& at_the_start = protocols.emplace_back(protocol(protocols.front()));
    at_the_start.probed().clamp.clear();
    at_the_start.steps = 1;
    std::ranges::copy(usual_protocols(s, ringing_steps), std::back_inserter(protocols));
    for (auto& m: protocols) m = unfed(m);
    if (current->is(probe::kind::ion_current)) return for_each_reading(protocols, {*current}, against_ion);

    auto all = s.info().kind == abi::kind::junction
                   ? for_each_reading(with_peers_nearby(protocols), {*current}, against_peer)
                   : experiments{};
    auto non_specific = *current;
    non_specific.name = "non-specific current";
    for (std::size_t n = 0; n < s.info().ions.size(); ++n)
        non_specific.probes.push_back({{probe::kind::ion_current, n}, -1});
    const auto readings = s.info().ions.empty() ? std::vector{*current} : std::vector{non_specific, *current};
    append(all, for_each_reading(protocols, readings, [&s](const protocol& m, const reading& r) {
               const auto reversal = reversed_crossing(s, m, r);
               return reversal ? conductance_plan(m, r, r.of(m), m.probed().last_voltage() - *reversal) : std::nullopt;
           }));
    return all;
}

} // namespace mechcheck::suites::witness
