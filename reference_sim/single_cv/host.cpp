#include "reference_sim/single_cv/host.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "abi/host/noise.hpp"

namespace mechcheck::single_cv {
namespace {

using abi::callback;
using abi::ion_field;

constexpr double membrane_capacitance = 0.01; // [F/m²]
constexpr double per_square_metre = 10;       // [kS/m²] in 1 S/cm²

} // namespace

std::vector<double> traces::series(std::size_t probe, std::size_t cell) const {
    std::vector<double> picked(times.size());
    for (std::size_t k = 0; k < picked.size(); ++k) picked[k] = values[(k * probes + probe) * cells + cell];
    return picked;
}

double nernst_potential(int valence, double celsius, double internal, double external) {
    constexpr double gas_over_faraday = 0.0861733326; // [mV/K]
    return gas_over_faraday * (celsius + 273.15) / valence * std::log(external / internal);
}

double time_since_spike(double before_mv, double after_mv, double threshold_mv, double dt_ms) {
    const bool fires = before_mv < threshold_mv && after_mv >= threshold_mv;
    return fires ? dt_ms * (after_mv - threshold_mv) / (after_mv - before_mv) : -1;
}

traces run(const abi::mechanism& m, protocol given, const host_options& options) {
    host cells(m, std::move(given), options);
    cells.initialise();
    return cells.record();
}

traces host::record() {
    traces recorded{protocol_.probes.size(), width()};
    const auto sample = [&] {
        recorded.times.push_back(time_);
        for (auto wanted: protocol_.probes) {
            for (std::size_t c = 0; c < width(); ++c) recorded.values.push_back(read(wanted, c));
        }
    };
    for (const auto& part: protocol_.stretches) {
        const double end = time_ + part.duration();
        for (int k = 0; k < part.steps; ++k) step(part.dt);
        time_ = end; // the next step may be shorter than the rounding error of a sum of steps
        if (!part.is_sampled) continue;
        compute_currents();
        sample();
    }
    for (int k = 0; k < protocol_.steps && protocol_.stretches.empty(); ++k) {
        begin_step(protocol_.dt);
        if (k % protocol_.stride == 0) sample();
        advance(protocol_.dt);
    }
    return recorded;
}

void host::step(double dt_ms) {
    begin_step(dt_ms);
    advance(dt_ms);
}

void host::begin_step(double dt_ms) {
    fixture_.set_dt(dt_ms);
    while (next_stimulus_ < stimuli_.size() && stimuli_[next_stimulus_].time <= time_ + dt_ms / 2)
        stimuli_[next_stimulus_++].apply(dt_ms);
    for (auto& at: sites_) {
        if (const auto& level = at.clamp) {
            const bool is_there = level->ramp == 0 || time_ + dt_ms >= level->time + level->ramp;
            *at.voltage = is_there
                              ? level->value
                              : std::lerp(at.ramp_start, level->value, (time_ + dt_ms - level->time) / level->ramp);
        }
        at.last_voltage = *at.voltage;
    }
    compute_currents();
}

void host::compute_currents() {
    const bool sets_reversal = info_.kind == abi::kind::reversal_potential;
    std::ranges::fill(fixture_.shared().time, time_);
    if (sets_reversal) call(callback::compute_currents);
    update_surroundings();
    zero_currents();
    if (protocol_.is_company_first) add_company();
    if (!events_.empty()) {
        fixture_.pack().events().stage(events_);
        events_.clear();
        call(callback::apply_events);
    }
    if (!sets_reversal && info_.kind != abi::kind::voltage) call(callback::compute_currents);
    if (!protocol_.is_company_first) add_company();
}

void host::advance(double dt_ms) {
    fixture_.set_dt(dt_ms);
    solve_voltages(dt_ms);
    if (is_noisy_) draw_noise();
    if (info_.kind == abi::kind::voltage) call(callback::compute_currents);
    call(callback::advance_state);
    write_concentrations();
    if (info_.receives(callback::post_event)) detect_spikes(dt_ms);
    deliver_spikes();
    ++steps_taken_;
    time_ += dt_ms;
}

void host::compute_own_currents() {
    zero_currents();
    call(callback::compute_currents);
}

void host::call(callback which) {
    if (!info_.receives(which)) return;
    if (beside_call) beside_call(which, false);
    enter(which);
    if (beside_call) beside_call(which, true);
}

void host::zero_currents() {
    for (auto flux: fluxes_) std::ranges::fill(flux, 0);
    for (auto c: accompanied_) {
        for (auto& ion: sites_[c].ions) ion[ion_field::current] = ion.foreign = 0;
        sites_[c].foreign_current = sites_[c].foreign_conductance = 0;
    }
}

// Nernst potentials, and the voltages at the far ends of junctions.
void host::update_surroundings() {
    for (auto c: accompanied_) {
        const auto& cell = protocol_.cells[c];
        for (std::size_t n = 0; n < cell.ions.size(); ++n) {
            if (!cell.ions[n].has_nernst) continue;
            const auto& ion = sites_[c].ions[n];
            const double reversal = nernst_potential(cell.ions[n].valence, cell.temperature, ion[ion_field::internal],
                                                     ion[ion_field::external]);
            ion[ion_field::reversal] = std::isfinite(reversal) || !is_ideal_ ? reversal : cell.ions[n].reversal;
        }
    }
    for (std::size_t k = 0; k < members_.size() && info_.kind == abi::kind::junction; ++k) {
        if (const auto peer = given(members_[k]).peer) fixture_.shared().voltage[fixture_.peer_cv(k)] = voltage(*peer);
    }
}

void host::add_company() {
    for (auto c: accompanied_) {
        const auto& cell = protocol_.cells[c];
        auto& at = sites_[c];
        const auto conduct = [&](double conductance, double reversal) {
            if (conductance == 0) return 0.0;
            const double current = per_square_metre * conductance * (*at.voltage - reversal);
            (is_ideal_ ? at.foreign_current : *at.current) += current;
            (is_ideal_ ? at.foreign_conductance : *at.conductance) += per_square_metre * conductance;
            return current;
        };
        conduct(cell.leak, cell.leak_reversal.value_or(cell.voltage));
        for (std::size_t n = 0; n < cell.ions.size(); ++n) {
            auto& ion = at.ions[n];
            ion.foreign = ion.imposed + conduct(cell.ions[n].channel, ion[ion_field::reversal]);
            ion[ion_field::current] += ion.foreign;
            if (steps_taken_ == 1) ion[ion_field::diffusive] += cell.ions[n].added;
        }
    }
}

// Arbor's implicit step, for one CV. There no capacitance holds against a NaN, or a current that has run away.
void host::solve_voltages(double dt_ms) {
    for (std::size_t c = 0; c < width(); ++c) {
        const auto& cell = protocol_.cells[c];
        if (cell.is_held && is_ideal_) continue;
        auto& at = sites_[c];
        const double capacitance = cell.is_held ? holding_capacitance : membrane_capacitance;
        *at.voltage -= (*at.current + at.foreign_current - 1000 * at.injected / cell.area) /
                       (capacitance / dt_ms + *at.conductance + at.foreign_conductance);
        if (const auto level = std::exchange(at.charged_to, {}); level && std::isfinite(*at.voltage))
            *at.voltage = *level;
    }
}

// As Arbor draws it for the only mechanism of a cell group.
void host::draw_noise() {
    const auto in_draw = steps_taken_ % abi::steps_per_noise_draw;
    for (std::size_t r = 0; r < info_.random_variables.size(); ++r) {
        for (std::size_t k = 0; k < members_.size(); ++k) {
            const auto cell = static_cast<std::uint64_t>(members_[k].cv);
            fixture_.pack().noise(r)[k] = abi::draw_noise({protocol_.seed.value(), 0, r, steps_taken_ - in_draw, cell,
                                                           k - sites_[members_[k].cell].first})[in_draw];
        }
    }
}

// Arbor first resets a concentration to the share of the CV that no density mechanism covers.
void host::write_concentrations() {
    for (std::size_t n = 0; n < info_.ions.size(); ++n) {
        const auto& use = info_.ions[n];
        for (std::size_t c = 0; c < width() && (use.writes_internal || use.writes_external); ++c) {
            const auto& cell = protocol_.cells[c];
            const double uncovered =
                info_.kind == abi::kind::density ? 1 - weight_of(info_, cell, cell.instances.front()) : 1;
            if (use.writes_internal) ion(n, ion_field::internal, c) = uncovered * cell.ions[n].internal;
            if (use.writes_external) ion(n, ion_field::external, c) = uncovered * cell.ions[n].external;
        }
    }
    call(callback::write_ions);
}

// A clamp that moves in the next step has done so by the time that Arbor looks for spikes.
void host::detect_spikes(double dt_ms) {
    for (std::size_t c = 0; c < width(); ++c) {
        const auto& cell = protocol_.cells[c];
        if (!cell.detector) continue;
        double after = voltage(c);
        for (const auto& level: cell.clamp) {
            if (level.time <= time_ + 1.5 * dt_ms && level.ramp == 0 && (is_ideal_ || !cell.needs_charges()))
                after = level.value;
        }
        const double since = time_since_spike(sites_[c].last_voltage, after, *cell.detector, dt_ms);
        if (since < 0) continue;
        voltage(c) = after;
        queue_spike(c, since);
    }
}

void host::queue_event(std::size_t cell, double weight) {
    if (info_.receives(callback::apply_events))
        events_.push_back({static_cast<std::uint32_t>(sites_[cell].first), static_cast<float>(weight)});
}

void host::queue_spike(std::size_t cell, double since_ms) {
    if (info_.receives(callback::post_event)) spikes_.emplace_back(sites_[cell].first, since_ms);
}

void host::deliver_spikes() {
    for (const auto& [k, since]: spikes_) fixture_.time_since_spike(k).front() = since;
    call(callback::post_event);
    for (const auto& [k, since]: spikes_) fixture_.time_since_spike(k).front() = -1;
    spikes_.clear();
}

void host::clamp(std::size_t cell, double mV) {
    sites_[cell].clamp = {time_, mV};
    voltage(cell) = mV;
}

void host::impose_current(std::size_t ion, std::size_t cell, double density) {
    sites_[cell].ions[ion].imposed = density;
    if (std::ranges::count(accompanied_, cell) == 0) accompanied_.push_back(cell);
}

double& host::peer_voltage(std::size_t cell) { return fixture_.shared().voltage[fixture_.peer_cv(sites_[cell].first)]; }

double host::read(probe wanted, std::size_t cell) const {
    const auto& at = sites_[cell];
    switch (wanted.what) {
    case probe::kind::voltage: return *at.voltage;
    case probe::kind::current: return *at.current;
    case probe::kind::state: return quantity(fixture_.shared_quantities() + wanted.index).at(at.first);
    case probe::kind::ion_current:
        return at.ions[wanted.index][ion_field::current] - (is_ideal_ ? at.ions[wanted.index].foreign : 0);
    default: return at.ions[wanted.index][field_of(wanted).value()];
    }
}

host::snapshot host::save() const {
    snapshot saved;
    saved.reserve(memory_.size() * width());
    for (auto q: memory_) saved.insert(saved.end(), values(q).begin(), values(q).end());
    return saved;
}

void host::restore(const snapshot& saved) {
    for (std::size_t n = 0; n < memory_.size(); ++n)
        std::copy_n(&saved[n * width()], width(), values(memory_[n]).begin());
}

} // namespace mechcheck::single_cv
