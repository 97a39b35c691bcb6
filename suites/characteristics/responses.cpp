// Time courses: after an event, after a pulse of current, and from the initial state.

#include <algorithm>
#include <cmath>

#include <fmt/format.h>

#include "suites/characteristics/experiments.hpp"
#include "suites/characteristics/shapes.hpp"
#include "support/wording.hpp"

namespace mechcheck::suites::characterising {
namespace {

constexpr double longest_response = 1e5; // [ms]
constexpr double fine_first_step = 1e-4; // [ms]
constexpr double fine_growth = 0.002;    // which keeps backward Euler within 0.6 % down to the end of the tail

// One instance that is stimulated, beside one that is not, so that a drift is not taken for a response.
class paired_recording {
public:
    paired_recording(const study& s, const cell& held, std::vector<std::size_t> variables):
        rig(s.rig({held, held})), variables_(std::move(variables)), values_(rig.observables().size()),
        deflections_(values_.size()), peaks_(values_.size()) {}

    void sample(double at_ms) {
        times_.push_back(at_ms);
        for (auto v: variables_) {
            values_[v].push_back(rig.read(v, 0));
            deflections_[v].push_back(values_[v].back() - rig.read(v, 1));
            peaks_[v] = std::max(peaks_[v], std::abs(deflections_[v].back()));
        }
    }

    // Ends early once all of `watched` that responded have died away.
    void record(double duration_ms, const pace& steps, const std::vector<std::size_t>& watched = {}) {
        const double start = times_.empty() ? 0 : times_.back();
        sample(start);
        rig.hold(duration_ms, steps, [&](double time) {
            sample(start + time);
            const auto is_over = [&](auto v) {
                return !(std::abs(deflections_[v].back()) > end_of_tail / 2 * peaks_[v]);
            };
            const auto is_silent = [&](auto v) { return peaks_[v] == 0; };
            return std::ranges::all_of(watched, is_silent) || !std::ranges::all_of(watched, is_over);
        });
    }

    std::vector<std::size_t> responding(std::vector<std::size_t> candidates) const {
        std::erase_if(candidates, [&](std::size_t v) { return peaks_[v] == 0; });
        return candidates;
    }

    bool stayed_finite(std::size_t v) const { return std::isfinite(values_[v].back()); }
    const std::vector<double>& deflection(std::size_t v) const { return deflections_[v]; }
    std::optional<transient> transient_of(std::size_t v) const { return find_transient(times_, deflections_[v]); }

    // It begins with the value before the stimulus, so that a jump shows as one.
    support::plot plot(const study& s, const std::vector<std::size_t>& shown, std::string title) const {
        support::plot drawn{.x_label = "t [ms]", .title = std::move(title)};
        for (auto v: shown) drawn.curves.push_back({s.variable(v).name, times_, values_[v]});
        if (shown.empty()) return drawn;
        drawn.y_label = shown.size() == 1 ? s.axis_of(shown.front()) : "value";
        crop_to_activity(drawn.curves);
        for (std::size_t k = 0; k < shown.size(); ++k) {
            auto& c = drawn.curves[k];
            const double before = values_[shown[k]].front() - deflections_[shown[k]].front();
            c.x.insert(c.x.begin(), {-0.04 * c.x.back(), 0});
            c.y.insert(c.y.begin(), {before, before});
        }
        drop_redundant_points(drawn.curves);
        return drawn;
    }

    clamp_rig rig;

private:
    std::vector<std::size_t> variables_;
    std::vector<double> times_; // [ms]
    readings values_, deflections_;
    std::vector<double> peaks_;
};

std::vector<std::size_t> joined(std::vector<std::size_t> first, const std::vector<std::size_t>& second) {
    first.insert(first.end(), second.begin(), second.end());
    return first;
}

std::vector<std::size_t> current_and_concentrations(const study& s) {
    return joined({total_current}, s.variables(observable::role::concentration));
}

// A concentration that is a state too would be drawn twice.
std::vector<std::size_t> inner_states(const study& s) {
    auto states = s.variables(observable::role::state);
    for (auto output: s.variables(observable::role::concentration))
        std::erase_if(states, [&](std::size_t v) { return s.variable(v).name == s.variable(output).name; });
    return states;
}

void add_transient(study& s, const char* topic, const std::string& label, const paired_recording& recorded,
                   std::size_t v) {
    const auto shape = recorded.transient_of(v).value();
    s.add_figure(topic, label, "peak", shape.peak, s.variable(v).unit);
    if (!recorded.stayed_finite(v)) return s.note(label + " does not stay finite, and its curve ends there.");
    s.add_figure(topic, label, "rise_time", shape.rise_time, "ms");
    if (std::isnan(shape.decay_time))
        return s.note(fmt::format("{} does not decay within {:g} s.", label, longest_response / 1000));
    s.add_figure(topic, label, "time_to_peak", shape.time_to_peak, "ms");
    s.add_figure(topic, label, "decay_time", shape.decay_time, "ms");
    s.add_figure(topic, label, "decay_tau", shape.decay_time_constant, "ms");
}

constexpr std::string_view transient_method =
    "The rise time is from 10 to 90 % of the peak, the decay time from the peak to 1/e of it, and the decay tau is "
    "that of the tail.";

void describe_train(study& s, const cell& held, const std::vector<std::size_t>& outputs) {
    constexpr int events = 10;
    constexpr double spacing = 20; // [ms]
    paired_recording recorded(s, held, outputs);
    readings heights(outputs.size()); // of each response, above the level that it started from
    recorded.sample(0);
    for (int k = 0; k < events; ++k) {
        const auto start = recorded.deflection(outputs.front()).size() - 1;
        recorded.rig.deliver_event({0}, event_weight);
        recorded.record(k + 1 < events ? spacing : 5 * spacing, s.paced(1e-3, 0.02));
        for (std::size_t o = 0; o < outputs.size(); ++o) {
            const auto& all = recorded.deflection(outputs[o]);
            const double sign = recorded.transient_of(outputs[o]).value_or(transient{}).peak < 0 ? -1 : 1;
            double height = 0;
            for (auto at = start; at < all.size(); ++at) height = std::max(height, sign * (all[at] - all[start]));
            heights[o].push_back(height);
        }
    }
    std::vector<support::plot> plots;
    for (std::size_t o = 0; o < outputs.size(); ++o) {
        const auto& name = s.variable(outputs[o]).name;
        plots.push_back(recorded.plot(s, {outputs[o]}, fmt::format("{} events at {:g} Hz", events, 1000 / spacing)));
        s.add_figure("response", name, "paired_pulse_ratio", heights[o][1] / heights[o][0], "");
        s.add_figure("response", name, "last_to_first_ratio", heights[o].back() / heights[o][0], "");
    }
    s.add_section("A train", "The ratios compare the heights of responses, each above the level that it started from.",
                  std::move(plots));
}

support::plot peak_against_voltage(study& s, const cell& held, const transient& shape) {
    auto levels = s.voltages();
    levels.push_back(held.voltage);
    auto rig = s.rig(s.at_voltages(levels, held));
    std::vector<std::uint32_t> all;
    for (std::uint32_t k = 0; k < rig.width(); ++k) all.push_back(k);
    rig.deliver_event(all, event_weight);
    rig.hold(shape.time_to_peak, s.paced(1e-3, 0.02));
    const double reversal = find_reversal(rig, total_current, levels.size() - 1);
    s.add_figure("response", "i", "reversal_potential", reversal, "mV");
    s.add_figure("response", "i", "peak_conductance", shape.peak / (held.voltage - reversal), "µS");
    support::curve current{"i", s.voltages(), rig.read_all()[total_current]};
    current.y.pop_back();
    return {std::string(voltage_axis), s.axis_of(total_current), {current}, false, "Current at the time of the peak"};
}

} // namespace

cell cell_for_events(const study& s) {
    // Next to its reversal potential a synapse would show next to nothing.
    constexpr double other_voltage = -40; // [mV]
    auto rig = s.rig(s.at_voltages({resting_voltage, other_voltage}, s.usual()));
    rig.deliver_event({0, 1}, event_weight);
    rig.hold(1, s.paced(1e-3, 0.25));
    auto held = s.usual();
    if (std::abs(rig.read(total_current, 0)) < 0.01 * std::abs(rig.read(total_current, 1)))
        held.voltage = other_voltage;
    return held;
}

bool describe_events(study& s) {
    const auto held = cell_for_events(s);
    const auto candidates = current_and_concentrations(s);
    paired_recording recorded(s, held, joined(candidates, inner_states(s)));
    recorded.rig.deliver_event({0}, event_weight);
    recorded.record(longest_response, s.paced(fine_first_step, fine_growth), candidates);
    const auto outputs = recorded.responding(candidates), states = recorded.responding(inner_states(s));
    std::vector<support::plot> plots;
    for (auto v: outputs) {
        add_transient(s, "response", s.variable(v).name, recorded, v);
        plots.push_back(recorded.plot(s, {v}, "Response to one event"));
        if (v == total_current) plots.push_back(peak_against_voltage(s, held, recorded.transient_of(v).value()));
    }
    plots.push_back(recorded.plot(s, states, "State variables that the event moves"));
    s.add_section(
        "One event",
        fmt::format("Of weight {:g}, under a clamp to {:g} mV. {}", event_weight, held.voltage, transient_method),
        std::move(plots));
    if (outputs.empty()) s.note("An event changes neither its current nor a concentration.");
    else describe_train(s, held, outputs);
    return !outputs.empty();
}

bool describe_current_pulse(study& s, std::size_t ion) {
    constexpr double duration = 10, rest = 1e4; // [ms]
    const auto& species = s.usual().ions[ion];
    const double density = species.valence < 0 ? 0.1 : -0.1; // [A/m²] which carries the ion inwards
    if (!s.responds_to([&](cell& held) { held.ions[ion].current = density; })) return false;
    const auto candidates = current_and_concentrations(s);
    paired_recording recorded(s, s.usual(), joined(candidates, inner_states(s)));
    recorded.rig.hold(rest, s.paced(1e-3, 0.1));
    const auto resting = recorded.rig.read_all();
    for (double level: {density, 0.0}) {
        recorded.rig.set_ion_current(0, ion, level);
        recorded.rig.disturb();
        if (level != 0) recorded.record(duration, s.paced(1e-3, fine_growth));
        else recorded.record(longest_response, s.paced(1e-3, fine_growth), candidates);
    }
    std::vector<support::plot> plots;
    const auto current = variable_name(species.name, abi::ion_field::current);
    for (auto v: recorded.responding(candidates)) {
        const auto& name = s.variable(v).name;
        const bool is_own = name.starts_with(species.name) && name.size() == species.name.size() + 1;
        const auto label = is_own ? name : name + " after " + current;
        s.add_figure("pool", label, "resting_value", resting[v][0], s.variable(v).unit);
        add_transient(s, "pool", label, recorded, v);
        plots.push_back(recorded.plot(s, {v}, "Response of " + name));
    }
    plots.push_back(recorded.plot(s, recorded.responding(inner_states(s)), "State variables that the pulse moves"));
    s.add_section("A pulse of " + current,
                  fmt::format("{:g} mA/cm² for {:g} ms, after {:g} s at {:g} mV, in a cylinder of 2 µm diameter. The "
                              "peak is the change from rest. {}",
                              density / 10, duration, rest / 1000, resting_voltage, transient_method),
                  std::move(plots));
    return true;
}

void describe_relaxation(study& s) {
    const auto concentrations = s.variables(observable::role::concentration);
    auto rig = s.rig({s.usual()});
    std::vector<support::plot> plots;
    for (auto v: concentrations)
        plots.push_back({"t [ms]", s.axis_of(v), {{s.variable(v).name, {}, {}}}, false, s.variable(v).name});
    const auto record = [&](double time) {
        for (std::size_t k = 0; k < plots.size(); ++k) {
            plots[k].curves[0].x.push_back(time);
            plots[k].curves[0].y.push_back(rig.read(concentrations[k], 0));
        }
        return true;
    };
    record(0);
    rig.hold(longest_response, s.paced(fine_first_step, 0.01), record);
    for (auto& plot: plots) {
        auto& course = plot.curves[0];
        auto distance = course.y;
        for (double& value: distance) value -= course.y.back();
        if (!varies(course.y)) {
            s.mention(course.label);
            s.note(fmt::format("Left alone, {} stays at {}.", course.label, amount(course.y.back(), "mM")));
            plot.curves.clear();
        }
        else if (const auto shape = find_transient(course.x, distance)) {
            s.add_figure("pool", course.label, "relaxation_time", shape->decay_time, "ms");
        }
        crop_to_activity(plot.curves);
        drop_redundant_points(plot.curves);
    }
    s.add_section("From the initial state",
                  "Without any current from other mechanisms. In the relaxation time, the distance from the final "
                  "value falls to 1/e.",
                  std::move(plots));
}

} // namespace mechcheck::suites::characterising
