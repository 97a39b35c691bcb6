// Faults in the arithmetic: the groups zero-dt, numerics, stochastic, dynamics, company and trajectory.

#include <random>

#include "catalogues/faulty/planted.hpp"

namespace mechcheck::faulty {
namespace {

void plant_zero_dt_faults() {
    plant("fixed_step", "zero-dt.state", channel()).cpu.advance_state =
        each([](instance x) { x.state() += 0.01 * (n_inf(x.v()) - x.state()); });
    plant("divides_by_dt", "zero-dt.finite", channel()).cpu.advance_state =
        each([](instance x) { x.state() = (x.state() / x.pp.dt + n_inf(x.v())) / (1 / x.pp.dt + 1); });
    auto& scratch = plant("sound_with_scratch", "sound", channel());
    scratch.states.insert(scratch.states.end(), {field("ninf", unset), field("never_used", unset)});
    scratch.cpu.advance_state = each([](instance x) { relax(x, x.state(1) = n_inf(x.v())); });
}

void plant_numerics_faults() {
    plant("overflows_when_warm", "numerics.finite", channel()).cpu.advance_state = each([](instance x) {
        const double rate = std::exp(x.pp.temperature[x.cv()] * x.v() / 2.5);
        relax(x, rate / (1 + rate));
    });
    plant("zero_over_zero", "numerics.singularity", channel()).cpu.advance_state = each([](instance x) {
        const double rate = (x.v() + 43.217) / (1 - std::exp(-(x.v() + 43.217) / 10));
        relax(x, rate / (rate + 10));
    });
    auto& shifted = plant("singular_at_parameter", "numerics.singularity", channel());
    shifted.globals = {field("vhalf", -41.23456789)};
    shifted.cpu.advance_state = each([](instance x) {
        const double u = x.v() - x.pp.globals[0];
        relax(x, 1 / (1 + (1 - std::exp(-u / 10)) / u));
    });
    plant("gate_never_set", "numerics.unset-state", channel()).cpu.init_mechanism = [](pack*) {};
    plant("no_conductance", "numerics.conductance warn", synapse()).cpu.compute_currents =
        each([](instance x) { x.add_current(x.state() * x.v(), 0); });
    plant("idle_parameter", "numerics.unused-parameter warn", channel()).parameters.push_back(field("shift", 3));

    auto& rising = plant("double_exponential", "numerics.equal-time-constants warn", synapse());
    rising.parameters.push_back(field("rise", 0.5, "ms"));
    rising.cpu.apply_events =
        each_event([](instance x, double weight) { x.state() += weight / (x.parameter(0) - x.parameter(1)); });

    auto& leaking = plant("leaky_scheme", "numerics.conservation warn", channel());
    leaking.states.push_back(field("closed", unset));
    leaking.cpu.init_mechanism = each([](instance x) { x.state(1) = 1 - (x.state() = n_inf(x.v())); });
    leaking.cpu.advance_state = each([](instance x) {
        const double flux = x.pp.dt * (n_inf(x.v()) * x.state(1) - (1 - n_inf(x.v())) * x.state());
        x.state() += flux;
        x.state(1) -= 1.01 * flux;
    });
    plant("overshoots", "numerics.gate-range warn", channel()).cpu.advance_state =
        each([](instance x) { x.state() += 60 * x.pp.dt * (n_inf(x.v()) - x.state()); });
}

void plant_stochastic_faults() {
    plant("own_generator", "stochastic.source", noisy()).cpu.advance_state = each([](instance x) {
        static std::mt19937 generator(1);
        x.state() += -x.state() * x.pp.dt + std::sqrt(x.pp.dt) * std::normal_distribution<double>()(generator);
    });
    plant("shared_noise", "stochastic.independent", noisy()).cpu.advance_state =
        each([](instance x) { x.state() += std::sqrt(x.pp.dt) * x.pp.noise[0][0]; });
    plant("noise_times_dt", "stochastic.scaling", noisy()).cpu.advance_state =
        each([](instance x) { x.state() += x.pp.dt * (x.pp.noise[0][x.k] - x.state()); });
}

void plant_dynamics_faults() {
    plant("runs_away", "dynamics.bounded", synapse()).cpu.advance_state =
        each([](instance x) { x.state() *= std::exp(x.pp.dt / 1e3 / x.parameter(0)); });
    plant("never_opens", "dynamics.alive warn", synapse()).cpu.apply_events = [](pack*, stream*) {};
}

void plant_company_faults() {
    auto& late = plant("writes_with_currents", "company.readers", pool());
    std::swap(late.cpu.compute_currents, late.cpu.write_ions);
    plant("influx_lowers", "company.flux", pool()).cpu.advance_state =
        each([](instance x) { relax(x, 1e-4 + 0.1 * x.ion().current[x.ion_index()]); });
    plant("drains_itself", "company.positive", pool()).cpu.advance_state =
        each([](instance x) { relax(x, -1e-4 - 0.1 * x.ion().current[x.ion_index()]); });
    auto& stale = plant("restores_a_copy", "company.writers", sink());
    stale.states = {field("copy", unset)};
    stale.cpu.init_mechanism = stale.cpu.advance_state =
        each([](instance x) { x.state() = x.ion().diffusive[x.ion_index()]; });
    stale.cpu.compute_currents = each([](instance x) {
        double& xd = x.ion().diffusive[x.ion_index()];
        xd += x.weight() * (x.state() - xd);
    });
}

void plant_trajectory_faults() {
    plant("unstable", "trajectory.clamp", channel()).cpu.advance_state =
        each([](instance x) { x.state() += 90 * x.pp.dt * (n_inf(x.v()) - x.state()); });
    plant("no_driving_force", "trajectory.free-cell", channel()).cpu.compute_currents =
        each([](instance x) { x.add_current(-500 * conductance(x), 0); });
    plant("inward_leak", "dynamics.passive", channel()).cpu.compute_currents =
        each([](instance x) { x.add_current(-10 * x.parameter(0) * (x.v() + 70), -10 * x.parameter(0)); });
    plant("current_over_dt", "trajectory.convergence", synapse()).cpu.apply_events =
        each_event([](instance x, double weight) { x.state() += weight / std::sqrt(x.pp.dt + 1e-12); });
    auto& namesake = plant("expsyn", "trajectory.reference warn", synapse());
    namesake.parameters.push_back(field("e", 0, "mV"));
    namesake.cpu.compute_currents =
        each([](instance x) { x.add_current(1.01 * x.state() * (x.v() - x.parameter(1)), 1.01 * x.state()); });
}

} // namespace

void plant_numerical_faults() {
    plant_zero_dt_faults();
    plant_numerics_faults();
    plant_stochastic_faults();
    plant_dynamics_faults();
    plant_company_faults();
    plant_trajectory_faults();
}

} // namespace mechcheck::faulty
