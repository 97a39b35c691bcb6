#include "suites/witness/rehearsal.hpp"

#include <cmath>

#include "abi/guards/float_mode.hpp"
#include "abi/host/noise.hpp"
#include "suites/clamp/patch.hpp"
#include "suites/dynamics/cell_batch.hpp"

namespace mechcheck::suites::witness {
namespace {

using abi::callback;
using abi::ion_field;

constexpr double membrane_capacitance = 0.01; // [F/m²]
constexpr double per_square_metre = 10;       // [kS/m²] in 1 S/cm²

std::vector<double> with_defaults(const std::vector<abi::field_info>& fields, const value_table& given) {
    std::vector<double> values;
    values.reserve(fields.size());
    for (const auto& field: fields)
        values.push_back(given.contains(field.name) ? given.at(field.name) : field.default_value);
    return values;
}

} // namespace

rehearsal::rehearsal(const subject& s, model given, bool is_bare):
    subject_(s), model_(std::move(given)), members_(list_members(s, model_)),
    fixture_(s.mechanism(), place(), s.species(), {.undeclared_ions_null = is_bare}),
    is_company_first_(company_prefix(model_.company, s.info().declared_name) < s.info().declared_name) {
    measured_ = std::ranges::find(members_, model_.measured, &member::cell) - members_.begin();
    for (const auto& m: members_) {
        for (const auto& e: m.given.events) last_event_step_ = std::max(last_event_step_, e.step);
    }
    for (const auto& c: model_.cells) voltages_.push_back(c.voltage);
}

std::vector<rehearsal::member> rehearsal::list_members(const subject& s, const model& given) {
    std::vector<member> members;
    for (std::size_t c = 0; c < given.cells.size(); ++c) {
        for (const auto& one: given.cells[c].instances) {
            const auto twin = std::ranges::find_if(
                members, [&](const member& m) { return m.cell == c && m.given.parameters == one.parameters; });
            if (twin == members.end() || !given.coalesces || !s.info().coalesces()) {
                members.push_back({c, one});
                continue;
            }
            ++twin->multiplicity;
            twin->given.events.insert(twin->given.events.end(), one.events.begin(), one.events.end());
        }
    }
    return members;
}

abi::placement rehearsal::place() const {
    const auto& info = subject_.info();
    abi::placement where{.globals = with_defaults(info.globals, model_.globals)};
    where.parameters.resize(info.parameters.size());
    for (const auto& m: members_) {
        const auto& c = model_.cells[m.cell];
        where.cv.push_back(static_cast<int>(m.cell));
        where.weight.push_back(info.may_share_cvs()                         ? 1000 / c.area * m.given.strength
                               : info.kind == abi::kind::reversal_potential ? 0
                                                                            : c.cover);
        if (model_.coalesces && info.coalesces()) where.multiplicity.push_back(m.multiplicity);
        const auto values = with_defaults(info.parameters, m.given.parameters);
        for (std::size_t p = 0; p < values.size(); ++p) where.parameters[p].push_back(values[p]);
    }
    return where;
}

// With the first instance on each cell that has any.
template <typename Act>
void rehearsal::for_each_cell(Act act) {
    for (std::size_t k = 0; k < members_.size(); ++k) {
        if (k == 0 || members_[k].cell != members_[k - 1].cell) act(model_.cells[members_[k].cell], k);
    }
}

double& rehearsal::ion_value(std::size_t ion, ion_field field, std::size_t k) {
    if (ion >= subject_.info().ions.size()) return other_ions_[{ion, field, k}];
    const auto array = fixture_.shared().ions[ion][field];
    return array.empty() ? unused_ : array[fixture_.pack().ion_index(ion)[k]];
}

double rehearsal::read(probe wanted) {
    switch (wanted.what) {
    case probe::kind::voltage: return value(voltage_quantity, measured_);
    case probe::kind::current: return value(current_quantity, measured_);
    case probe::kind::ion_current: return ion_value(wanted.index, ion_field::current, measured_);
    case probe::kind::internal: return ion_value(wanted.index, ion_field::internal, measured_);
    case probe::kind::external: return ion_value(wanted.index, ion_field::external, measured_);
    case probe::kind::diffusive: return ion_value(wanted.index, ion_field::diffusive, measured_);
    case probe::kind::state: break;
    }
    return fixture_.pack().state(wanted.index)[measured_];
}

void rehearsal::call(callback which) {
    if (subject_.info().receives(which)) fixture_.pack().call(which);
}

std::vector<double> rehearsal::run(probe wanted, double interval_ms) {
    const auto mode = abi::float_mode::current();
    const auto stride = std::max(1L, std::lround(interval_ms / model_.dt));
    std::vector<double> samples;
    initialise();
    for (int step = 0; step < model_.steps; ++step) {
        compute_currents(step);
        if (step % stride == 0) samples.push_back(read(wanted));
        finish_step(step);
    }
    mode.restore();
    return samples;
}

double rehearsal::read_at(probe wanted, double voltage) {
    value(voltage_quantity, measured_) = voltage;
    compute_currents(model_.steps);
    return read(wanted);
}

void rehearsal::initialise() {
    auto& shared = fixture_.shared();
    // Also of the gaps, which a wrong index may read.
    const auto own_cvs = shared.voltage.subspan(fixture_.cv(0) - members_.front().cell);
    std::copy_n(voltages_.begin(), std::min(voltages_.size(), own_cvs.size()), own_cvs.begin());
    for_each_cell([&](const cell& c, std::size_t k) {
        value(voltage_quantity, k) = c.voltage;
        shared.temperature[fixture_.cv(k)] = c.temperature;
        shared.diameter[fixture_.cv(k)] = c.diameter;
        shared.area[fixture_.cv(k)] = c.area;
        for (std::size_t n = 0; n < c.ions.size(); ++n) {
            ion_value(n, ion_field::internal, k) = ion_value(n, ion_field::diffusive, k) = c.ions[n].internal;
            ion_value(n, ion_field::external, k) = c.ions[n].external;
            ion_value(n, ion_field::reversal, k) = c.ions[n].reversal;
        }
    });
    for (std::size_t k = 0; k < members_.size() && subject_.info().kind == abi::kind::junction; ++k)
        shared.voltage[fixture_.peer_cv(k)] = voltages_[members_[k].given.peer];
    fixture_.set_dt(0);
    zero_currents();
    call(callback::init_mechanism);
    write_concentrations();
    zero_currents();
    call(callback::init_mechanism);
    fixture_.set_dt(model_.dt);
}

void rehearsal::zero_currents() {
    for_each_cell([&](const cell& c, std::size_t k) {
        value(current_quantity, k) = value(conductance_quantity, k) = 0;
        for (std::size_t n = 0; n < c.ions.size(); ++n)
            ion_value(n, ion_field::current, k) = ion_value(n, ion_field::conductance, k) = 0;
    });
}

void rehearsal::compute_currents(int step) {
    const auto kind = subject_.info().kind;
    if (kind == abi::kind::reversal_potential) call(callback::compute_currents);
    for_each_cell([&](const cell& c, std::size_t k) {
        voltages_[members_[k].cell] = value(voltage_quantity, k);
        for (std::size_t n = 0; n < c.ions.size(); ++n) {
            if (!c.ions[n].has_nernst) continue;
            ion_value(n, ion_field::reversal, k) =
                nernst_potential(c.ions[n].valence, c.temperature, ion_value(n, ion_field::internal, k),
                                 ion_value(n, ion_field::external, k));
        }
    });
    for (std::size_t k = 0; k < members_.size() && kind == abi::kind::junction; ++k)
        fixture_.shared().voltage[fixture_.peer_cv(k)] = voltages_[members_[k].given.peer];
    zero_currents();
    if (is_company_first_) add_company(step);
    if (step <= last_event_step_ && step < model_.steps) deliver_events(step);
    if (kind != abi::kind::reversal_potential && kind != abi::kind::voltage) call(callback::compute_currents);
    if (!is_company_first_) add_company(step);
}

void rehearsal::add_company(int step) {
    for_each_cell([&](const cell& c, std::size_t k) {
        const auto conduct = [&](double conductance, double reversal) {
            const double current = per_square_metre * conductance * (value(voltage_quantity, k) - reversal);
            value(current_quantity, k) += current;
            value(conductance_quantity, k) += per_square_metre * conductance;
            return current;
        };
        if (c.leak > 0) conduct(c.leak, c.leak_reversal);
        for (std::size_t n = 0; n < c.ions.size(); ++n) {
            if (c.ions[n].feeder > 0)
                ion_value(n, ion_field::current, k) += conduct(c.ions[n].feeder, ion_value(n, ion_field::reversal, k));
            if (step == 1) ion_value(n, ion_field::diffusive, k) += c.ions[n].added;
        }
    });
}

void rehearsal::deliver_events(int step) {
    std::vector<abi::event> due;
    for (std::uint32_t k = 0; k < members_.size(); ++k) {
        for (const auto& e: members_[k].given.events) {
            if (e.step == step) due.push_back({k, static_cast<float>(e.weight)});
        }
    }
    if (due.empty()) return;
    fixture_.pack().events().stage(due);
    call(callback::apply_events);
}

void rehearsal::finish_step(int step) {
    const auto& info = subject_.info();
    for_each_cell([&](const cell& c, std::size_t k) {
        double current = value(current_quantity, k);
        const double time = step * model_.dt, conductance = value(conductance_quantity, k);
        for (const auto& p: c.pulses) {
            if (time >= p.start && time < p.start + p.duration) current -= 1000 * p.current / c.area;
        }
        // No capacitance holds against a NaN, or against a current that has run away.
        const double capacitance = c.is_held ? holding_capacitance : membrane_capacitance;
        value(voltage_quantity, k) -= current / (capacitance / model_.dt + conductance);
        for (const auto& next: c.voltage_steps) {
            if (next.step == step && std::isfinite(value(voltage_quantity, k)))
                value(voltage_quantity, k) = next.voltage;
        }
    });
    for (std::size_t r = 0; r < info.random_variables.size(); ++r) {
        for (std::size_t k = 0; k < members_.size(); ++k)
            fixture_.pack().noise(r)[k] = abi::draw_noise({0, 0, r, static_cast<std::uint64_t>(step), 0, k})[0];
    }
    if (info.kind == abi::kind::voltage) call(callback::compute_currents);
    call(callback::advance_state);
    write_concentrations();
    for_each_cell([&](const cell& c, std::size_t k) {
        if (c.jump) value(voltage_quantity, k) = *c.jump;
        for (std::size_t n = 0; n < c.ions.size(); ++n) {
            if (const auto held = c.ions[n].later_internal) ion_value(n, ion_field::internal, k) = *held;
        }
        if (!info.receives(callback::post_event)) return;
        std::ranges::fill(fixture_.time_since_spike(k), -1);
        fixture_.time_since_spike(k).front() =
            time_since_spike(voltages_[members_[k].cell], value(voltage_quantity, k), model_.dt);
    });
    call(callback::post_event);
}

void rehearsal::write_concentrations() {
    const auto& info = subject_.info();
    for_each_cell([&](const cell& c, std::size_t k) {
        const double uncovered = info.kind == abi::kind::density ? 1 - c.cover : 1;
        for (std::size_t n = 0; n < info.ions.size(); ++n) {
            if (info.ions[n].writes_internal) ion_value(n, ion_field::internal, k) = uncovered * c.ions[n].internal;
            if (info.ions[n].writes_external) ion_value(n, ion_field::external, k) = uncovered * c.ions[n].external;
        }
    });
    call(callback::write_ions);
}

} // namespace mechcheck::suites::witness
