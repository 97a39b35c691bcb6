// How the steady state and the rates depend on the temperature and on concentrations.

#include <algorithm>
#include <cmath>
#include <set>

#include <fmt/format.h>

#include "suites/characteristics/experiments.hpp"
#include "suites/characteristics/shapes.hpp"
#include "support/wording.hpp"

namespace mechcheck::suites::characterising {
namespace {

using labelled_sweeps = std::vector<std::pair<std::string, steady_sweep>>;

// What the mechanism hands to the cell, apart from concentrations.
std::vector<std::size_t> outputs_of(const study& s, const steady_sweep& swept) {
    auto outputs = s.variables(observable::role::potential);
    if (!flowing_currents(s, swept).empty()) outputs.push_back(total_current);
    return outputs;
}

// For each gate's steady state and time constant, and for each output, a plot with a curve from every sweep.
std::vector<support::plot> plot_sweeps(const study& s, const labelled_sweeps& sweeps, const std::string& x_label) {
    std::vector<support::plot> plots;
    const auto add = [&](std::size_t v, const std::string& title, std::string y_label, bool is_tau) {
        support::plot plot{.x_label = x_label, .y_label = std::move(y_label), .title = title, .is_log_y = is_tau};
        for (const auto& [label, swept]: sweeps)
            plot.curves.push_back(is_tau ? swept.time_constants(v, label)
                                         : support::curve{label, swept.x, swept.values[v]});
        plots.push_back(std::move(plot));
    };
    for (auto v: s.roles().dynamic()) add(v, "Steady state of " + s.variable(v).name, std::string(steady_axis), false);
    for (auto v: timed_states(s)) add(v, "Time constant of " + s.variable(v).name, std::string(tau_axis), true);
    for (auto v: outputs_of(s, sweeps.back().second))
        add(v, v == total_current ? "Steady-state current" : s.variable(v).name, s.axis_of(v), false);
    return plots;
}

// The error of a time constant depends a little on its size, so this is coarser than differ().
bool curves_coincide(const support::plot& plot) {
    return std::ranges::all_of(plot.curves, [&](const support::curve& c) {
        const double floor = plot.is_log_y ? 0 : 1e-5 * peak_of(c.y) + 1e-12;
        return std::ranges::equal(c.y, plot.curves.front().y, [&](double a, double b) {
            return !(std::abs(a - b) > (plot.is_log_y ? 2e-3 * a : floor));
        });
    });
}

// Where the state changes most with the voltage: for a gate, about its half-activation.
std::size_t steepest_point(const std::vector<double>& values) {
    std::size_t steepest = values.size() / 2;
    double largest = 0;
    for (std::size_t k = 1; varies(values) && k + 1 < values.size(); ++k) {
        const double change = std::abs(values[k + 1] - values[k - 1]);
        if (!(change > largest)) continue;
        largest = change;
        steepest = k;
    }
    return steepest;
}

void add_q10s(study& s, const steady_sweep& usual, const steady_sweep& warmer) {
    const auto timed = timed_states(s);
    const auto differs_when_warmer = [&](std::size_t v) {
        auto settled = warmer.values[v]; // where only one side has settled, nothing is known
        for (std::size_t k = 0; k < settled.size(); ++k) {
            if (std::isnan(settled[k] + usual.values[v][k])) settled[k] = usual.values[v][k];
        }
        return differ(usual.values[v], settled, beyond_rounding);
    };
    bool gates_stay = true;
    for (auto v: s.roles().dynamic()) {
        const auto k = steepest_point(usual.values[v]);
        const double q10 = std::round(1000 * warmer.rates[v][k] / usual.rates[v][k]) / 1000;
        s.add_figure(std::ranges::count(timed, v) ? "gate" : "state", s.variable(v).name, "q10", q10, "");
        gates_stay = gates_stay && !differs_when_warmer(v);
    }
    for (auto v: flowing_currents(s, usual)) {
        if (gates_stay && differs_when_warmer(v))
            s.add_figure("current", s.variable(v).name, "q10", peak_of(warmer.values[v]) / peak_of(usual.values[v]),
                         "");
    }
}

// A trace ion such as calcium works over many decades; the others stay near their usual value.
std::vector<double> concentrations_around(double usual_mM) {
    constexpr int per_decade = 10;
    const bool is_trace = usual_mM < 0.01;
    const double lowest = is_trace ? -6 : std::round(std::log10(usual_mM)) - 2;
    std::vector<double> levels;
    for (int k = 0; k <= (is_trace ? 6 : 4) * per_decade; ++k)
        levels.push_back(std::pow(10, lowest + static_cast<double>(k) / per_decade));
    return levels;
}

// A Hill curve is a Boltzmann curve in the logarithm of the concentration.
void add_hill_figures(study& s, const steady_sweep& swept, const std::string& input) {
    auto logarithms = swept.x;
    for (double& x: logarithms) x = std::log(x);
    const auto add = [&](const char* topic, std::size_t v) {
        const auto found = find_sigmoid(logarithms, swept.values[v], !s.variable(v).is_current());
        if (!found) return;
        // An inward current falls as it grows.
        const double sign = swept.values[v].front() + swept.values[v].back() < 0 ? -1 : 1;
        s.add_figure(topic, s.variable(v).name, "half_activation_" + input, std::exp(found->midpoint), "mM");
        s.add_figure(topic, s.variable(v).name, "hill_coefficient_" + input, sign / found->slope, "");
    };
    const auto timed = timed_states(s);
    for (auto v: s.roles().dynamic()) add(std::ranges::count(timed, v) ? "gate" : "state", v);
    if (!s.roles().dynamic().empty()) return;
    for (auto v: flowing_currents(s, swept)) add("current", v);
}

} // namespace

void describe_temperature(study& s, const steady_sweep& by_voltage) {
    const double usual = s.usual().temperature, warmer = usual + 10;
    const auto& configured = s.tested().settings().temperatures;
    std::set<double> temperatures(configured.begin(), configured.end());
    temperatures.insert(warmer);
    labelled_sweeps sweeps;
    for (double temperature: temperatures) {
        auto held = s.usual();
        held.temperature = temperature;
        const bool matters = temperature != usual && s.responds_to([&](cell& other) { other = held; });
        sweeps.emplace_back(amount(temperature, "°C"),
                            matters ? s.sweep(by_voltage.x, s.at_voltages(by_voltage.x, held)) : by_voltage);
        if (temperature == warmer) add_q10s(s, by_voltage, sweeps.back().second);
    }
    auto plots = plot_sweeps(s, sweeps, std::string(voltage_axis));
    for (const auto& scheme: s.roles().schemes) {
        if (scheme.size() == 2) continue;
        auto& plot = plots.emplace_back(support::plot{.x_label = std::string(voltage_axis), .is_log_y = true});
        plot.y_label = "rate [1/ms]";
        plot.title = "Sum of the rates in the scheme of " + s.variable(scheme.front()).name;
        for (const auto& [label, swept]: sweeps) plot.curves.push_back({label, swept.x, swept.rates[scheme.front()]});
    }
    std::erase_if(plots, curves_coincide);
    for (auto& plot: plots) plot.is_family = true;
    if (plots.empty()) s.note("None of its curves depends on the temperature.");
    s.add_section("Temperature",
                  fmt::format("Curves that are not drawn here do not depend on it. Q10 is the ratio of the rates at "
                              "{:g} and {:g} °C, at the voltage where the steady state is steepest.",
                              warmer, usual),
                  std::move(plots));
}

void describe_concentration(study& s, const concentration_input& input) {
    auto base = s.usual();
    const auto levels = concentrations_around(input.in(base));
    labelled_sweeps sweeps;
    for (double voltage: {-60, 0, 40}) {
        base.voltage = voltage;
        std::vector held(levels.size(), base);
        for (std::size_t k = 0; k < levels.size(); ++k) input.in(held[k]) = levels[k];
        sweeps.emplace_back(amount(voltage, "mV"), s.sweep(levels, std::move(held)));
        if (voltage == 0) add_hill_figures(s, sweeps.back().second, input.name);
    }
    auto plots = plot_sweeps(s, sweeps, axis_label(input.name, "mM"));
    std::erase_if(plots, [](const support::plot& plot) {
        const double noise = plot.is_log_y ? 2e-3 : 1e-6;
        return std::ranges::none_of(plot.curves, [&](const auto& c) { return spread_of(c.y) > noise * peak_of(c.y); });
    });
    for (auto& plot: plots) {
        plot.is_log_x = true;
        if (curves_coincide(plot)) plot.curves = {{"at any voltage", levels, plot.curves.front().y}};
    }
    if (plots.empty()) s.note(fmt::format("It reads {}, but no steady state depends on that.", input.name));
    s.add_section("Dependence on " + input.name,
                  "Curves that are not drawn here do not depend on it. Reversal potentials that it reads are held, "
                  "and the figures are for 0 mV.",
                  std::move(plots));
}

} // namespace mechcheck::suites::characterising
