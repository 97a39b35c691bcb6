// The protocols of `simulate --protocol`, run with growing steps so that they take milliseconds.

#include <algorithm>
#include <cmath>

#include <fmt/format.h>

#include "reference_sim/clamp_families.hpp"
#include "suites/characteristics/experiments.hpp"
#include "suites/characteristics/shapes.hpp"
#include "support/wording.hpp"

namespace mechcheck::suites::characterising {
namespace {

using command = std::vector<sim::clamp_point>;

std::vector<command> commands_of(sim::clamp_family which, sim::channel_family family) {
    const auto models = sim::protocol_models({.protocol = which, .family = family}, {}, abi::newest_release);
    std::vector<command> commands;
    for (const auto& cell: models.front().cells) commands.push_back(cell.clamp);
    return commands;
}

sim::channel_family family_for(const std::string& current_name, const std::vector<double>& steady) {
    if (current_name == "ina") return sim::channel_family::sodium;
    const bool opens_below_rest = std::abs(steady[1] - steady[0]) > std::abs(steady.back() - steady[steady.size() - 2]);
    return current_name != "ik" && current_name != "ica" && opens_below_rest
               ? sim::channel_family::hyperpolarisation
               : sim::channel_family::potassium_or_calcium;
}

bool is_ohmic(const std::vector<double>& steady) {
    std::vector<double> steps;
    for (std::size_t k = 1; k < steady.size(); ++k) steps.push_back(steady[k] - steady[k - 1]);
    return !varies(steps);
}

// A command has two corners for each stage. One stage differs between the sweeps.
support::plot run_steps(const study& s, std::size_t current, sim::clamp_family which, sim::channel_family family,
                        const cell& held) {
    const auto commands = commands_of(which, family);
    const auto &first = commands.front(), &last = commands.back();
    std::size_t varied = 0;
    while (first[varied].voltage == last[varied].voltage) varied += 2;
    const auto shown = which == sim::clamp_family::inactivation ? varied + 2 : varied;
    const auto duration_of = [&](std::size_t corner) { return first[corner + 1].time - first[corner].time; };

    support::plot plot{.x_label = "t after the step [ms]", .y_label = s.axis_of(current), .is_family = true};
    plot.title = which == sim::clamp_family::activation ? fmt::format("Activation from {:g} mV", first[0].voltage)
                 : which == sim::clamp_family::inactivation
                     ? fmt::format("Inactivation for {:g} ms, then {:g} mV", duration_of(varied), first[shown].voltage)
                     : fmt::format("Deactivation after {:g} ms at {:g} mV", duration_of(2), first[2].voltage);
    for (const auto& sweep: commands) plot.curves.push_back({amount(sweep[varied].voltage, "mV"), {}, {}});

    auto rig = s.rig(s.at_voltages(std::vector(commands.size(), first[0].voltage), held));
    const auto record = [&](double time) {
        for (std::size_t k = 0; k < commands.size(); ++k) {
            plot.curves[k].x.push_back(time);
            plot.curves[k].y.push_back(rig.read(current, k));
        }
        return true;
    };
    for (std::size_t corner = 0; corner <= shown; corner += 2) {
        for (std::size_t k = 0; k < commands.size(); ++k) rig.set_voltage(k, commands[k][corner].voltage);
        rig.disturb();
        if (corner < shown) rig.hold(duration_of(corner), s.paced(1e-3, 0.1));
    }
    record(0);
    rig.hold(duration_of(shown), s.paced(1e-3, 0.04), record);
    crop_to_activity(plot.curves);
    drop_redundant_points(plot.curves);
    return plot;
}

support::plot run_ramps(const study& s, std::size_t current, sim::channel_family family, const cell& held) {
    constexpr int steps_per_ramp = 200;
    const auto corners = commands_of(sim::clamp_family::ramp, family).front();
    auto rig = s.rig(s.at_voltages({corners[0].voltage}, held));
    support::curve trace{s.variable(current).name, {0}, {rig.read(current, 0)}};
    for (std::size_t corner = 1; corner < corners.size(); ++corner) {
        const auto &from = corners[corner - 1], &to = corners[corner];
        const double dt = (to.time - from.time) / steps_per_ramp;
        for (int k = 1; k <= steps_per_ramp; ++k) {
            rig.set_voltage(0, std::lerp(from.voltage, to.voltage, static_cast<double>(k) / steps_per_ramp));
            rig.disturb();
            rig.hold(dt, s.paced(dt / 2, 0));
            trace.x.push_back(from.time + k * dt);
            trace.y.push_back(rig.read(current, 0));
        }
    }
    support::plot plot{"t [ms]", s.axis_of(current), {trace}};
    plot.title = fmt::format("Ramps between {:g} and {:g} mV", corners[0].voltage, corners[1].voltage);
    drop_redundant_points(plot.curves);
    return plot;
}

} // namespace

void describe_clamp_families(study& s, const steady_sweep& by_voltage, const std::vector<concentration_input>& inputs) {
    constexpr double raised_calcium = 1e-3; // [mM] at which calcium-gated channels are open
    const auto calcium = abi::index_of(inputs, "cai");
    auto held = s.usual();
    if (calcium) inputs[*calcium].in(held) = raised_calcium;
    const auto currents = flowing_currents(s, by_voltage);
    for (auto current: currents) {
        const auto& name = s.variable(current).name;
        if (currents.size() > 1 && current == currents.back() && is_ohmic(by_voltage.values[current])) {
            s.note(fmt::format("The {} current is ohmic, so it has no clamp families.", name));
            continue;
        }
        const auto family = family_for(name, by_voltage.values[current]);
        std::vector<support::plot> plots;
        for (auto which:
             {sim::clamp_family::activation, sim::clamp_family::inactivation, sim::clamp_family::deactivation})
            plots.push_back(run_steps(s, current, which, family, held));
        plots.push_back(run_ramps(s, current, family, held));
        s.add_section(
            fmt::format("Voltage clamp: {}{}", name, calcium ? " at cai = " + amount(raised_calcium, "mM") : ""),
            "A sweep for every 10 mV, drawn from the step of interest until it ends or all are at rest.",
            std::move(plots));
        if (!calcium) continue;
        std::vector<support::plot> by_calcium;
        for (int half_decade = 0; half_decade < 7; ++half_decade) {
            auto bathed = held;
            const double level = inputs[*calcium].in(bathed) = 1e-5 * std::pow(10, half_decade / 2.0); // [mM]
            by_calcium.push_back(run_steps(s, current, sim::clamp_family::activation, family, bathed));
            by_calcium.back().title = "cai = " + amount(level, "mM", 2);
        }
        s.add_section(fmt::format("Voltage clamp: activation of {} at each cai", name), "Each plot has its own scale.",
                      std::move(by_calcium));
    }
}

} // namespace mechcheck::suites::characterising
