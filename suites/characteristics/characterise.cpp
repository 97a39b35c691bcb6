#include "suites/characteristics/characterise.hpp"

#include <algorithm>
#include <cmath>

#include "suites/characteristics/experiments.hpp"
#include "suites/clamp/patch.hpp"
#include "support/wording.hpp"

namespace mechcheck::suites {
namespace characterising {
namespace {

void describe_channel(study& s, const steady_sweep& by_voltage, clamp_families families) {
    const auto inputs = s.concentrations_read();
    describe_gates(s, by_voltage, std::string(voltage_axis));
    describe_currents(s, by_voltage);
    for (const auto& input: inputs) describe_concentration(s, input);
    if (s.roles().dynamic().empty()) s.note("It has no gates with kinetics, so there are no clamp families.");
    else if (families == clamp_families::with) describe_clamp_families(s, by_voltage, inputs);
    describe_temperature(s, by_voltage);
    describe_other_states(s, by_voltage, std::string(voltage_axis));
}

// One mechanism may be both a channel and a pool.
void describe_channel_or_pool(study& s, clamp_families families) {
    const auto by_voltage = s.explore(s.voltages(), s.at_voltages(s.voltages(), s.usual()));
    const bool is_pool = !s.variables(observable::role::concentration).empty();
    const bool conducts = !flowing_currents(s, by_voltage).empty();
    if (conducts || !is_pool) describe_channel(s, by_voltage, families);
    if (!conducts && !is_pool) s.note("No steady current flows at any voltage with these parameters.");
    bool follows_current = false;
    for (std::size_t ion = 0; ion < s.info().ions.size(); ++ion) follows_current |= describe_current_pulse(s, ion);
    if (!is_pool) return;
    if (!follows_current) s.note("It does not respond to a pulse of current.");
    describe_relaxation(s);
}

void describe_reversal_potential(study& s) {
    constexpr int warmest = 45; // [°C]
    std::vector<double> temperatures;
    std::vector<cell> held;
    for (int celsius = 0; celsius <= warmest; ++celsius)
        temperatures.push_back(held.emplace_back(s.usual()).temperature = celsius);
    const auto values = s.rig(held).read_all(), usual = s.rig({s.usual()}).read_all();
    std::vector<support::plot> plots;
    for (auto v: s.variables(observable::role::potential)) {
        const auto& name = s.variable(v).name;
        s.add_figure("potential", name, "reversal_potential", usual[v][0], "mV");
        plots.push_back({"temperature [°C]", s.axis_of(v), {{name, temperatures, values[v]}}, false, name});
    }
    s.add_section("Temperature", "The potential that it sets.", std::move(plots));
    for (const auto& input: s.concentrations_read()) describe_concentration(s, input);
}

void describe_voltage_process(study& s) {
    const auto v = s.variables(observable::role::potential).front();
    auto rig = s.rig(s.at_voltages(s.voltages(), s.usual()));
    rig.step(usual_dt);
    s.add_section("Voltage", "What one step makes of the voltage that it is given.",
                  {{"v before [mV]", "v after [mV]", {{"v", s.voltages(), rig.read_all()[v]}}, false, "Voltage"}});
}

} // namespace
} // namespace characterising

characteristics characterise(subject& tested, clamp_families families) {
    using namespace characterising;
    if (const auto reason = tested.why_not_callable(); !reason.empty()) return {.notes = {reason}};
    study s(tested);
    switch (s.info().kind) {
    case abi::kind::junction: describe_junction(s); break;
    case abi::kind::reversal_potential: describe_reversal_potential(s); break;
    case abi::kind::voltage: describe_voltage_process(s); break;
    case abi::kind::point:
        if (!describe_events(s)) describe_channel_or_pool(s, families);
        if (s.info().has_post_events) describe_spike_timing(s);
        break;
    default: describe_channel_or_pool(s, families);
    }
    s.note_unseen_states();
    return std::move(s.result);
}

std::vector<support::plot> gating_curves(const characteristics& measured) {
    using namespace characterising;
    support::plot steady{std::string(voltage_axis), std::string(steady_axis), {}},
        tau{std::string(voltage_axis), "log10 of tau [ms] at " + amount(measured.temperature, "°C"), {}};
    for (const auto& section: measured.sections) {
        for (const auto& plot: section.plots) {
            if (plot.x_label != voltage_axis || plot.is_family) continue;
            for (auto c: plot.curves) {
                if (plot.y_label == occupancy_axis || plot.y_label == steady_axis) {
                    if (!std::ranges::count(steady.curves, c.label, &support::curve::label)) steady.curves.push_back(c);
                }
                if (plot.y_label != tau_axis) continue;
                for (double& ms: c.y) ms = std::log10(ms);
                tau.curves.push_back(std::move(c));
            }
        }
    }
    return steady.curves.empty() ? std::vector<support::plot>{} : std::vector{steady, tau};
}

} // namespace mechcheck::suites
