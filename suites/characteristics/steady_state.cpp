// Gates, occupancies and currents at their steady state.

#include <algorithm>
#include <cmath>

#include <fmt/format.h>

#include "suites/characteristics/experiments.hpp"
#include "suites/characteristics/shapes.hpp"
#include "support/wording.hpp"

namespace mechcheck::suites::characterising {
namespace {

support::curve steady_curve(const study& s, const steady_sweep& swept, std::size_t variable) {
    return {s.variable(variable).name, swept.x, swept.values[variable]};
}

void note_gaps(study& s, const steady_sweep& swept, const std::vector<std::size_t>& variables) {
    for (auto v: variables) {
        std::vector<double> gaps;
        for (std::size_t k = 0; k < swept.x.size(); ++k) {
            if (std::isnan(swept.values[v][k])) gaps.push_back(swept.x[k]);
        }
        if (gaps.empty()) continue;
        s.note(fmt::format("{} does not settle at a finite value at {} of {} voltages, from {:g} to {:g} mV. Its "
                           "curve has a gap there.",
                           s.variable(v).name, gaps.size(), swept.x.size(), gaps.front(), gaps.back()));
    }
}

bool add_sigmoid(study& s, const char* topic, const support::curve& c, bool is_fraction) {
    const auto found = find_sigmoid(c.x, c.y, is_fraction);
    if (!found) return false;
    s.add_figure(topic, c.label, "half_activation", found->midpoint, "mV");
    s.add_figure(topic, c.label, "slope", found->slope, "mV");
    return true;
}

void add_summit(study& s, const char* topic, const support::curve& c, const std::string& name, const char* unit) {
    const auto top = find_summit(c.x, c.y);
    if (!top) return;
    s.add_figure(topic, c.label, name, top->y, unit);
    const bool is_inside = top->x > c.x.front() && top->x < c.x.back();
    if (varies(c.y) && is_inside) s.add_figure(topic, c.label, name + "_at", top->x, "mV");
}

void describe_schemes(study& s, const steady_sweep& swept, const std::string& x_label) {
    std::vector<support::plot> plots;
    for (const auto& scheme: s.roles().schemes) {
        auto& plot = plots.emplace_back(support::plot{.x_label = x_label, .y_label = std::string(occupancy_axis)});
        plot.title = fmt::format("Occupancy of {} states", scheme.size());
        for (auto v: scheme) {
            const auto& occupancy = plot.curves.emplace_back(steady_curve(s, swept, v));
            if (scheme.size() == 2) continue; // they are in the table of gates
            add_summit(s, "state", occupancy, "largest_occupancy", "");
            add_sigmoid(s, "state", occupancy, true);
        }
    }
    s.add_section("Kinetic scheme", "States that share a fixed total, each at its steady state.", std::move(plots));
}

// i/(v - e), which at the reversal potential is taken from its neighbours.
support::curve chord_conductance(const support::curve& current, double reversal) {
    constexpr double too_close = 0.01; // [mV]
    auto g = current;
    for (std::size_t k = 0; k < g.x.size(); ++k) g.y[k] /= g.x[k] - reversal;
    for (std::size_t k = 0; k < g.x.size(); ++k) {
        if (std::abs(g.x[k] - reversal) > too_close) continue;
        if (k < 2 || k + 2 >= g.x.size()) g.y[k] = g.y[k < 2 ? k + 1 : k - 1];
        else g.y[k] = (4 * (g.y[k - 1] + g.y[k + 1]) - g.y[k - 2] - g.y[k + 2]) / 6; // the cubic through them
    }
    return g;
}

// One instance, settled where that current is largest.
void settle_open(const study& s, clamp_rig& rig, const support::curve& steady) {
    const double size = peak_of(steady.y);
    const auto largest = std::ranges::find_if(steady.y, [&](double i) { return std::abs(i) == size; });
    rig.set_voltage(0, steady.x[largest - steady.y.begin()]);
    rig.disturb();
    settle(rig, s.paced(0, 0).longest_step);
}

// A gate that is a plain function of the voltage has no state variable, and shows only when the others are held.
support::curve instantaneous_gate(clamp_rig& open, std::size_t current, const support::curve& steady, double reversal) {
    auto held = steady;
    for (std::size_t k = 0; k < held.x.size(); ++k) held.y[k] = instantaneous_current(open, current, 0, held.x[k]);
    auto gate = chord_conductance(held, reversal);
    const double size = peak_of(gate.y);
    for (double& g: gate.y) g = std::abs(g) / size;
    return gate;
}

bool is_level(const support::curve& conductance) {
    constexpr double tolerance = 1e-3;
    return spread_of(conductance.y) < tolerance * peak_of(conductance.y);
}

} // namespace

std::vector<std::size_t> flowing_currents(const study& s, const steady_sweep& swept) {
    auto currents = s.variables(observable::role::ion_current);
    currents.push_back(s.variables(observable::role::nonspecific_current).front());
    std::erase_if(currents, [&](std::size_t v) { return peak_of(swept.values[v]) == 0; });
    return currents;
}

std::vector<std::size_t> timed_states(const study& s) {
    auto states = s.roles().gates;
    for (const auto& scheme: s.roles().schemes) {
        if (scheme.size() == 2) states.insert(states.end(), scheme.begin(), scheme.end());
    }
    return states;
}

void describe_gates(study& s, const steady_sweep& swept, const std::string& x_label) {
    support::plot steady{.x_label = x_label, .y_label = std::string(steady_axis), .title = "Steady state"};
    support::plot tau{.x_label = x_label, .y_label = std::string(tau_axis), .is_log_y = true};
    tau.title = "Time constant at " + amount(s.usual().temperature, "°C");
    for (auto v: timed_states(s)) {
        const auto& gate = steady.curves.emplace_back(steady_curve(s, swept, v));
        if (!add_sigmoid(s, "gate", gate, true)) {
            s.note(gate.label + (varies(gate.y) ? " has no single midpoint in this range of voltages, and so no "
                                                  "half-activation voltage."
                                                : " has a steady state that does not depend on the voltage."));
        }
        add_summit(s, "gate", tau.curves.emplace_back(swept.time_constants(v, gate.label)), "largest_tau", "ms");
        if (std::ranges::any_of(swept.rates[v], [](double rate) { return rate <= 0; }))
            s.note(gate.label + " does not return after a nudge at some voltages, and has no time constant there.");
    }
    s.add_section("Gates",
                  "A time constant is that of the return after a nudge, with the other gates held. The slope is the k "
                  "of 1/(1 + exp((v½ − v)/k)), and is negative for a gate that closes on depolarisation.",
                  {steady, tau});
    describe_schemes(s, swept, x_label);
    note_gaps(s, swept, s.roles().dynamic());
}

void describe_currents(study& s, const steady_sweep& by_voltage) {
    const auto currents = flowing_currents(s, by_voltage);
    const auto* unit = s.info().may_share_cvs() ? "µS" : "S/cm²";
    const std::string x_label(voltage_axis);
    support::plot flow{.x_label = x_label, .y_label = s.axis_of(total_current), .title = "Steady-state current"};
    support::plot open{.x_label = x_label, .y_label = axis_label("g", unit), .title = "Steady-state conductance"};
    support::plot held{
        .x_label = x_label, .y_label = "share of the largest", .title = "Conductance with the states held"};
    for (auto v: currents) {
        const auto& current = flow.curves.emplace_back(steady_curve(s, by_voltage, v));
        auto rig = s.rig({s.usual()});
        settle_open(s, rig, current);
        const double reversal = find_reversal(rig, v, 0);
        if (std::isnan(reversal)) {
            s.note(fmt::format("The {} current does not reverse within ±250 mV.", current.label));
            continue;
        }
        auto& g = open.curves.emplace_back(chord_conductance(current, reversal));
        if (is_level(g)) std::ranges::fill(g.y, g.y.front()); // or rounding would fill the plot
        s.add_figure("current", current.label, "reversal_potential", reversal, "mV");
        s.add_figure("current", current.label, "largest_steady_conductance", peak_of(g.y), unit);
        if (auto gate = instantaneous_gate(rig, v, current, reversal); !is_level(gate)) {
            gate.label = "instantaneous " + gate.label;
            add_sigmoid(s, "gate", held.curves.emplace_back(std::move(gate)), false);
        }
    }
    if (currents.size() > 1) flow.curves.push_back({"total", by_voltage.x, by_voltage.values[total_current]});
    s.add_section("Current and voltage", "Outward current is positive. The conductance is i/(v − e).",
                  {flow, open, held});
    note_gaps(s, by_voltage, {total_current});
}

void describe_other_states(study& s, const steady_sweep& swept, const std::string& x_label) {
    std::vector<support::plot> plots;
    std::string constant, unsettled;
    const auto append = [](std::string& list, const std::string& item) { list += (list.empty() ? "" : ", ") + item; };
    for (auto v: s.roles().others) {
        const auto& values = swept.values[v];
        const auto finite = std::ranges::find_if(values, [](double value) { return std::isfinite(value); });
        const auto& name = s.variable(v).name;
        s.mention(name);
        if (varies(values)) plots.push_back({x_label, s.axis_of(v), {steady_curve(s, swept, v)}, false, name});
        else if (finite == values.end()) append(unsettled, name);
        else append(constant, name + " = " + amount(*finite, s.variable(v).unit));
    }
    s.add_section("Other variables", "These have no kinetics of their own: each step computes them anew.",
                  std::move(plots));
    if (!constant.empty()) s.note("Not drawn, being the same at every voltage: " + constant + '.');
    if (!unsettled.empty()) s.note("Not drawn, being never set or never at rest: " + unsettled + '.');
}

void describe_junction(study& s) {
    constexpr int reach = 100, spacing = 2; // [mV]
    const std::string x_label = "v − v_peer [mV]";
    std::vector<double> across;
    std::vector<cell> held;
    for (int difference = -reach; difference <= reach; difference += spacing) {
        across.push_back(difference);
        held.emplace_back(s.usual()).voltage += difference;
    }
    const auto swept = s.explore(across, held);
    const auto& current = swept.values[total_current];
    support::plot flow{x_label, s.axis_of(total_current), {{"steady state", across, current}}, false, "Current"};
    if (!s.roles().dynamic().empty()) {
        auto rig = s.rig(std::vector(held.size(), s.usual()));
        settle(rig, s.paced(0, 0).longest_step);
        for (std::size_t k = 0; k < held.size(); ++k) rig.set_voltage(k, held[k].voltage);
        rig.disturb();
        flow.curves.push_back({"just after a step from 0", across, rig.read_all()[total_current]});
    }
    s.add_section("Junction", fmt::format("The connection has weight 1, and the peer is at {:g} mV.", resting_voltage),
                  {flow});

    constexpr double near_zero = 0.05; // [mV]
    const auto around =
        s.sweep({}, s.at_voltages({resting_voltage - near_zero, resting_voltage + near_zero}, s.usual()))
            .values[total_current];
    s.add_figure("junction", "i", "conductance", (around[1] - around[0]) / (2 * near_zero), "µS");
    s.add_figure("junction", "i", "rectification", -current.back() / current.front(), "");
    if (peak_of(current) == 0) s.note("No current flows at any of these voltages.");
    note_gaps(s, swept, {total_current});
    describe_gates(s, swept, x_label);
    describe_other_states(s, swept, x_label);
}

} // namespace mechcheck::suites::characterising
