#include "suites/characteristics/clamp_rig.hpp"

#include <algorithm>
#include <cmath>

namespace mechcheck::suites::characterising {
namespace {

// A rate may have its 0/0 at a round voltage. This is too little to show in any figure.
constexpr double off_round = 1.371e-4; // [mV]

// A bound that BREAKPOINT keeps a concentration to reaches the ion only with the next step, so an instant follows each.
constexpr double closing_step = 1e-7; // [ms]

protocol off_round_voltages(protocol p) {
    for (auto& c: p.cells) {
        c.voltage += off_round;
        if (auto& peer = c.instances.front().peer_voltage) *peer += off_round;
        for (auto& ion: c.ions) ion.diffusive = ion.internal;
    }
    return p;
}

std::vector<observable> observables_of(const abi::mechanism_info& info, const single_cv::host& cells) {
    using role = observable::role;
    const std::string unit = info.may_share_cvs() ? "nA" : "mA/cm²";
    std::vector<observable> all{{"i", unit, role::total_current, {single_cv::probe::kind::current}}};
    for (auto output: cells.outputs()) {
        const auto& q = cells.quantity(output);
        const auto where = probe_named(info, cells.protocol().probed(), q.name);
        if (q.is(abi::ion_field::current)) all.push_back({q.name, unit, role::ion_current, where.value()});
        if (!q.is_flux())
            all.push_back({q.name, q.unit, q.is_assigned() ? role::potential : role::concentration, where.value()});
    }
    all.push_back({"non-specific", unit, role::nonspecific_current});
    for (std::size_t v = 0; v < info.states.size(); ++v)
        all.push_back({info.states[v].name, info.states[v].unit, role::state, {single_cv::probe::kind::state, v}});
    return all;
}

} // namespace

// On the usual area a point mechanism adds its current in nA.
clamp_rig::clamp_rig(const subject& s, protocol given):
    width_(given.cells.size()), cells_(s.mechanism(), in_whole_blocks(s, off_round_voltages(std::move(given))),
                                       {.fixture = {.guard = abi::guard::none}}),
    observables_(observables_of(s.info(), cells_)), is_pool_(has_pool(s)),
    current_scale_(s.info().may_share_cvs() ? 1 : 0.1) {
    cells_.initialise();
    cells_.compute_currents();
}

double clamp_rig::read(std::size_t variable, std::size_t instance) const {
    constexpr double rounding = 1e-12;
    const auto& wanted = observables_[variable];
    if (wanted.what != observable::role::nonspecific_current)
        return (wanted.is_current() ? current_scale_ : 1) * cells_.read(wanted.probe, instance);
    double rest = read(total_current, instance), size = 0;
    for (std::size_t k = 0; k < variable; ++k) {
        if (observables_[k].what != observable::role::ion_current) continue;
        rest -= read(k, instance);
        size += std::abs(read(k, instance));
    }
    return std::abs(rest) < rounding * size ? 0 : rest;
}

readings clamp_rig::read_all() const {
    readings values(observables_.size(), std::vector<double>(width_));
    for (std::size_t variable = 0; variable < values.size(); ++variable) {
        for (std::size_t k = 0; k < width_; ++k) values[variable][k] = read(variable, k);
    }
    return values;
}

double& clamp_rig::state(std::size_t variable, std::size_t instance) {
    return cells_.values(cells_.memory()[observables_[variable].probe.index])[instance];
}

void clamp_rig::set_voltage(std::size_t instance, double mV) { cells_.clamp(instance, mV + off_round); }

void clamp_rig::disturb() {
    undisturbed_ = 0;
    cells_.compute_currents();
}

void clamp_rig::deliver_event(const std::vector<std::uint32_t>& instances, double weight) {
    for (auto k: instances) cells_.queue_event(k, weight);
    disturb();
}

void clamp_rig::report_spike(const std::vector<std::uint32_t>& instances) {
    for (auto k: instances) cells_.queue_spike(k, 0);
    cells_.deliver_spikes();
    disturb();
}

void clamp_rig::step(double dt_ms) {
    cells_.advance(dt_ms);
    undisturbed_ += dt_ms;
    cells_.compute_currents();
}

void clamp_rig::hold(double duration_ms, const pace& steps, const std::function<bool(double)>& goes_on) {
    for (double time = 0; time < duration_ms;) {
        const double dt = std::min(std::max(steps.first_step, steps.growth * undisturbed_), steps.longest_step);
        const double next = time + 1.01 * dt < duration_ms ? time + dt : duration_ms;
        const double last = is_pool_ && next - time > 2 * closing_step ? closing_step : 0;
        step(next - time - last);
        if (last > 0) step(last);
        time = next;
        if (goes_on && !goes_on(time)) return;
    }
}

void clamp_rig::without_lasting_effect(const std::function<void()>& experiment) {
    const auto memory = cells_.save();
    std::vector<double> voltages(width_);
    for (std::size_t k = 0; k < width_; ++k) voltages[k] = cells_.voltage(k);
    experiment();
    for (std::size_t k = 0; k < width_; ++k) cells_.clamp(k, voltages[k]);
    cells_.restore(memory);
    cells_.compute_currents();
    cells_.restore(memory); // in case that moved it
}

} // namespace mechcheck::suites::characterising
