#include "suites/dynamics/cell_batch.hpp"

#include <cmath>

#include "abi/guards/call_site.hpp"
#include "abi/host/noise.hpp"
#include "suites/clamp/patch.hpp"

namespace mechcheck::suites {
namespace {

using abi::callback;
using abi::ion_field;

constexpr double specific_capacitance = 0.01; // [F/m²]
constexpr double per_square_metre = 10;       // [kS/m²] in 1 S/cm²

} // namespace

layout cells_side_by_side(const subject& s, const parameter_values& values, std::size_t count) {
    auto sites = spread_out(s, values, count);
    sites.description = "cells of one CV side by side";
    for (auto& at: sites.sites) {
        at.cv = static_cast<int>(at.id);
        if (s.info().may_share_cvs()) at.weight = 1000 / at.membrane.area;
        else if (s.info().kind != abi::kind::reversal_potential) at.weight = 1;
    }
    return sites;
}

bool knows_valence(const subject& s, std::size_t ion) {
    const auto& used = s.info().ions[ion];
    return (used.reads_valence || used.verifies_valence || index_of(s.settings().ions, used.name)) &&
           s.species()[ion].valence != 0;
}

double nernst_potential(int valence, double celsius, double internal, double external) {
    constexpr double gas_over_faraday = 0.0861733; // [mV/K]
    return gas_over_faraday * (celsius + 273.15) / valence * std::log(external / internal);
}

cell_batch::cell_batch(subject& s, layout sites):
    subject_(s), sites_(std::move(sites)), fixture_(s.mechanism(), placement_of(s, sites_, true), s.species()) {
    if (s.has_breached_any()) audit_.emplace(s, fixture_);
    const auto& all = fixture_.quantities();
    for (auto q = fixture_.shared_quantities(); q < all.size(); ++q) memory_.push_back(q);
    for (std::size_t q = 0; q < all.size(); ++q) {
        values_.emplace_back(&all[q].at(0), width());
        const bool is_ion = all[q].what == abi::quantity::role::ion;
        const bool is_written =
            is_ion ? s.info().ions[all[q].ion].may_write(all[q].field)
                   : all[q].is_flux() || (q == voltage_quantity && s.info().kind == abi::kind::voltage);
        if (all[q].is_flux()) fluxes_.push_back(q);
        if (is_written && !all[q].is(ion_field::conductance)) outputs_.push_back(q);
        if (is_written && is_ion && !all[q].is_flux()) memory_.push_back(q);
    }
    for (const auto& at: sites_.sites) cells.push_back({at.membrane.voltage});
}

std::size_t cell_batch::ion_quantity(std::size_t ion, ion_field field) const {
    return conductance_quantity + 1 + ion * abi::all_ion_fields.size() + static_cast<std::size_t>(field);
}

void cell_batch::initialise() {
    abi::note_conditions(sites_.description);
    auto& shared = fixture_.shared();
    for (std::size_t k = 0; k < width(); ++k) {
        const auto& m = sites_.sites[k].membrane;
        const int cv = fixture_.cv(k);
        shared.voltage[cv] = m.voltage;
        shared.temperature[cv] = m.temperature;
        shared.diameter[cv] = m.diameter;
        shared.area[cv] = m.area;
        if (subject_.info().kind == abi::kind::junction) peer_voltage(k) = sites_.sites[k].peer_voltage;
        for (std::size_t n = 0; n < m.ions.size(); ++n) {
            for (auto field: abi::all_ion_fields) ion(n, field)[k] = m.ion(n, field);
        }
    }
    for (std::size_t r = 0; r < subject_.info().random_variables.size(); ++r)
        std::ranges::fill(fixture_.pack().noise(r), 0);
    fixture_.set_dt(0);
    zero_currents();
    call_alone(callback::init_mechanism);
    write_concentrations();
    zero_currents();
    call_alone(callback::init_mechanism);
}

void cell_batch::step(double dt_ms) {
    const bool sets_voltage = subject_.info().kind == abi::kind::voltage;
    fixture_.set_dt(dt_ms);
    if (subject_.host().has_domain_clocks) std::ranges::fill(fixture_.shared().time, time_);
    for (std::size_t k = 0; k < width(); ++k) {
        if (cells[k].clamp) values(voltage_quantity)[k] = *cells[k].clamp;
    }
    const bool sets_reversal = subject_.info().kind == abi::kind::reversal_potential;
    if (sets_reversal) call(callback::compute_currents);
    update_nernst_potentials();
    zero_currents();
    add_feeders();
    if (!events.empty()) {
        if (subject_.info().receives(callback::apply_events)) fixture_.pack().events().stage(events);
        call(callback::apply_events);
        events.clear();
    }
    if (!sets_voltage && !sets_reversal) call(callback::compute_currents);
    solve_voltages(dt_ms);
    if (sets_voltage) call(callback::compute_currents);
    if (is_noisy) draw_noise();
    call(callback::advance_state);
    write_concentrations();
    post_spikes(dt_ms);
    ++steps_taken_;
    time_ += dt_ms;
}

void cell_batch::compute_currents() {
    zero_currents();
    call_alone(callback::compute_currents);
}

void cell_batch::call(callback which) {
    if (!subject_.info().receives(which)) return;
    if (beside_call) beside_call(which, false);
    call_alone(which);
    if (beside_call) beside_call(which, true);
}

void cell_batch::call_alone(callback which) {
    if (audit_) audit_->before();
    fixture_.pack().call(which);
    if (audit_) audit_->after(which);
}

void cell_batch::zero_currents() {
    for (auto q: fluxes_) std::ranges::fill(values(q), 0);
}

// A concentration that is not positive is the mechanism's fault. It must not come back to it as our NaN.
void cell_batch::update_nernst_potentials() {
    for (std::size_t n = 0; n < subject_.species().size(); ++n) {
        if (!is_pool_of(subject_.info().ions[n])) continue;
        for (std::size_t k = 0; k < width(); ++k) {
            const double reversal =
                nernst_potential(subject_.species()[n].valence, sites_.sites[k].membrane.temperature,
                                 ion(n, ion_field::internal)[k], ion(n, ion_field::external)[k]);
            ion(n, ion_field::reversal)[k] = std::isfinite(reversal) ? reversal : subject_.species()[n].reversal;
        }
    }
}

void cell_batch::add_feeders() {
    for (std::size_t k = 0; k < width(); ++k) {
        const double conductance = per_square_metre * cells[k].feeder;
        for (std::size_t n = 0; conductance > 0 && n < subject_.species().size(); ++n) {
            // With a guessed valence, a pool's Nernst potential might run the wrong way.
            const auto& used = subject_.info().ions[n];
            if ((is_pool_of(used) || used.uses_diffusive) && !knows_valence(subject_, n)) continue;
            const double current = conductance * (values(voltage_quantity)[k] - ion(n, ion_field::reversal)[k]);
            ion(n, ion_field::current)[k] += current;
            if (!used.writes_reversal) continue;
            values(current_quantity)[k] += current;
            values(conductance_quantity)[k] += conductance;
        }
    }
}

// Arbor's implicit step, for one CV.
void cell_batch::solve_voltages(double dt_ms) {
    for (std::size_t k = 0; k < width(); ++k) {
        if (cells[k].clamp) continue;
        const auto& m = sites_.sites[k].membrane;
        double& v = values(voltage_quantity)[k];
        const double leak = per_square_metre * cells[k].leak;
        const double current = values(current_quantity)[k] + leak * (v - m.voltage) - 1000 * cells[k].injected / m.area;
        v -= current / (specific_capacitance / dt_ms + values(conductance_quantity)[k] + leak);
    }
}

void cell_batch::draw_noise() {
    for (std::size_t r = 0; r < subject_.info().random_variables.size(); ++r) {
        for (std::size_t k = 0; k < width(); ++k)
            fixture_.pack().noise(r)[k] = abi::draw_noise({subject_.settings().seed, 0, r, steps_taken_, 0, k})[0];
    }
}

// Arbor first resets a concentration to the share of the CV that no density mechanism covers.
void cell_batch::write_concentrations() {
    for (auto q: outputs_) {
        const auto& array = quantity(q);
        if (!array.is(ion_field::internal) && !array.is(ion_field::external)) continue;
        for (std::size_t k = 0; k < width(); ++k)
            values(q)[k] =
                subject_.info().kind == abi::kind::density ? 0 : sites_.sites[k].membrane.ion(array.ion, array.field);
    }
    call(callback::write_ions);
}

void cell_batch::post_spikes(double dt_ms) {
    if (subject_.info().receives(callback::post_event)) {
        std::ranges::fill(fixture_.shared().time_since_spike, -1);
        for (auto k: spikes) fixture_.time_since_spike(k).front() = dt_ms / 2;
        call(callback::post_event);
    }
    spikes.clear();
}

cell_batch::snapshot cell_batch::save() const {
    snapshot saved;
    saved.reserve(memory_.size() * width());
    for (auto q: memory_) saved.insert(saved.end(), values(q).begin(), values(q).end());
    return saved;
}

void cell_batch::restore(const snapshot& saved) {
    for (std::size_t n = 0; n < memory_.size(); ++n)
        std::copy_n(&saved[n * width()], width(), values(memory_[n]).begin());
}

conditions cell_batch::conditions_of(std::size_t k, experiment kind) const {
    auto given = suites::conditions_of(subject_, sites_.sites[k], k);
    given.clamp.clear();
    if (cells[k].clamp) given.clamp = {{0, *cells[k].clamp}};
    given.leak = cells[k].leak;
    for (auto& species: given.ions) {
        species.current = 0;
        species.feeder = cells[k].feeder;
    }
    return {.experiment = kind,
            .description = "a cell of one CV",
            .dt = usual_dt,
            .globals = changed_values(subject_.info().globals, sites_.globals),
            .instance = k,
            .instances = {given}};
}

} // namespace mechcheck::suites
