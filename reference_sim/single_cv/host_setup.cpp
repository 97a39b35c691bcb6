// From a protocol to a host that is ready for its first step.

#include <algorithm>
#include <numeric>

#include "abi/guards/call_site.hpp"
#include "reference_sim/single_cv/host.hpp"

namespace mechcheck::single_cv {
namespace {

std::vector<abi::ion_species> species_of(const abi::mechanism_info& info, const cell& c) {
    std::vector<abi::ion_species> species;
    for (const auto& ion: std::span(c.ions).first(info.ions.size()))
        species.push_back({ion.name, ion.valence, ion.internal, ion.external, ion.reversal});
    return species;
}

// Arbor orders the synapses of a CV by their parameters, taken alphabetically.
std::vector<std::size_t> order_of_instances(const abi::mechanism_info& info, const cell& c) {
    std::vector<std::size_t> order(c.instances.size());
    std::iota(order.begin(), order.end(), 0);
    if (info.kind != abi::kind::point || order.size() == 1) return order;
    std::ranges::stable_sort(order, {}, [&](std::size_t k) {
        value_table all;
        for (const auto& field: info.parameters) all[field.name] = value_in(c.instances[k].parameters, field);
        return all;
    });
    return order;
}

bool has_company(const cell& c) {
    return c.leak > 0 || std::ranges::any_of(c.ions, [](const ion_setup& ion) {
               return ion.channel > 0 || ion.added != 0 || ion.has_nernst || ion.current != 0 || !ion.steps.empty();
           });
}

} // namespace

host::host(const abi::mechanism& m, single_cv::protocol given, const host_options& options):
    info_(m.info), protocol_(std::move(given)), is_ideal_(options.company == company::ideal), members_(list_members()),
    fixture_(m, place(), species_of(m.info, protocol_.cells.front()), options.fixture),
    is_noisy_(protocol_.seed.has_value()) {
    find_sites();
    list_quantities();
    list_stimuli();
}

std::vector<host::member> host::list_members() const {
    std::vector<member> members;
    int cv = -1;
    for (std::size_t c = 0; c < protocol_.cells.size(); ++c) {
        const auto& instances = protocol_.cells[c].instances;
        const auto first = std::ssize(members);
        cv += 1 + protocol_.cells[c].gap;
        for (auto k: order_of_instances(info_, protocol_.cells[c])) {
            auto same = std::find_if(members.begin() + first, members.end(), [&](const member& m) {
                return protocol_.coalesces && info_.coalesces() && given(m).parameters == instances[k].parameters;
            });
            if (same == members.end()) same = members.insert(same, {c, k, cv, 0});
            same->multiplicity += instances[k].multiplicity;
            same->events.insert(same->events.end(), instances[k].events.begin(), instances[k].events.end());
        }
    }
    return members;
}

abi::placement host::place() const {
    abi::placement where;
    for (const auto& field: info_.globals) where.globals.push_back(value_in(protocol_.globals, field));
    where.parameters.resize(info_.parameters.size());
    for (const auto& m: members_) {
        where.cv.push_back(m.cv);
        where.weight.push_back(weight_of(info_, protocol_.cells[m.cell], given(m)));
        if (protocol_.coalesces && info_.coalesces()) where.multiplicity.push_back(m.multiplicity);
        for (std::size_t p = 0; p < info_.parameters.size(); ++p)
            where.parameters[p].push_back(value_in(given(m).parameters, info_.parameters[p]));
    }
    return where;
}

void host::find_sites() {
    auto& shared = fixture_.shared();
    for (std::size_t k = 0; k < members_.size(); ++k) {
        if (members_[k].cell < sites_.size()) continue;
        const auto& c = protocol_.cells[members_[k].cell];
        const int cv = fixture_.cv(k);
        if (has_company(c)) accompanied_.push_back(sites_.size());
        auto& at = sites_.emplace_back(site{k, &shared.voltage[cv], &shared.current[cv], &shared.conductance[cv]});
        at.ions.resize(c.ions.size());
        for (std::size_t n = 0; n < c.ions.size(); ++n) {
            for (auto field: abi::all_ion_fields) {
                const auto array = n < info_.ions.size() ? shared.ions[n][field] : std::span<double>{};
                at.ions[n].fields[static_cast<std::size_t>(field)] =
                    array.empty() ? &spare_.emplace_back() : &array[fixture_.pack().ion_index(n)[k]];
            }
        }
    }
}

void host::list_quantities() {
    using role = abi::quantity::role;
    const auto& all = fixture_.quantities();
    for (auto q = fixture_.shared_quantities(); q < all.size(); ++q) memory_.push_back(q);
    for (std::size_t q = 0; q < all.size(); ++q) {
        values_.emplace_back(&all[q].at(0), width());
        const bool is_ion = all[q].what == role::ion;
        const bool is_written =
            is_ion ? info_.ions[all[q].ion].may_write(all[q].field)
                   : all[q].is_flux() || (all[q].what == role::voltage && info_.kind == abi::kind::voltage);
        if (all[q].is_flux()) fluxes_.emplace_back(&all[q].at(0), &all[q].at(members_.size() - 1) + 1);
        if (is_written && !all[q].is(abi::ion_field::conductance)) outputs_.push_back(q);
        if (is_written && is_ion && !all[q].is_flux()) memory_.push_back(q);
    }
}

void host::list_stimuli() {
    const auto soonest = [&](double time) { return is_ideal_ ? time : std::max(time, protocol_.dt); };
    for (std::size_t c = 0; c < width(); ++c) {
        const auto& cell = protocol_.cells[c];
        auto* at = &sites_[c];
        for (const auto& level: cell.clamp) {
            stimuli_.push_back(
                {soonest(level.time), [at, &level, is_charge = !is_ideal_ && cell.needs_charges()](double) {
                     if (is_charge) {
                         at->charged_to = level.value;
                         return;
                     }
                     at->ramp_start = at->clamp ? at->clamp->value : *at->voltage;
                     at->clamp = level;
                 }});
        }
        for (const auto& level: cell.injected)
            stimuli_.push_back({level.time, [at, &level](double) { at->injected = level.value; }});
        for (double time: cell.spikes) stimuli_.push_back({time, [this, c](double dt) { queue_spike(c, dt / 2); }});
        for (std::size_t n = 0; n < cell.ions.size(); ++n) {
            for (const auto& change: cell.ions[n].steps) {
                auto* target =
                    change.field == abi::ion_field::current ? &at->ions[n].imposed : &at->ions[n][change.field];
                stimuli_.push_back({soonest(change.time), [target, &change](double) { *target = change.value; }});
            }
        }
    }
    for (std::uint32_t k = 0; k < members_.size() && info_.receives(abi::callback::apply_events); ++k) {
        for (const auto& e: members_[k].events) {
            const abi::event due{k, static_cast<float>(e.value)};
            stimuli_.push_back({e.time, [this, due](double) { events_.push_back(due); }});
        }
    }
    std::ranges::stable_sort(stimuli_, {}, &stimulus::time);
}

void host::initialise() {
    using abi::ion_field;
    abi::note_conditions(protocol_.description);
    auto& shared = fixture_.shared();
    for (std::size_t c = 0; c < width(); ++c) {
        const auto& cell = protocol_.cells[c];
        auto& at = sites_[c];
        const int cv = fixture_.cv(at.first);
        std::ranges::fill(shared.voltage.subspan(cv - cell.gap, cell.gap), gap_voltage);
        shared.voltage[cv] = cell.voltage;
        shared.temperature[cv] = cell.temperature;
        shared.diameter[cv] = cell.diameter;
        shared.area[cv] = cell.area;
        if (cell.is_held && is_ideal_) at.clamp = {0, cell.voltage};
        for (std::size_t n = 0; n < cell.ions.size(); ++n) {
            at.ions[n][ion_field::internal] = cell.ions[n].internal;
            at.ions[n][ion_field::external] = cell.ions[n].external;
            at.ions[n][ion_field::diffusive] = is_ideal_ ? cell.ions[n].diffusive : cell.ions[n].internal;
            at.ions[n][ion_field::reversal] = cell.ions[n].reversal;
            at.ions[n].imposed = cell.ions[n].current;
        }
    }
    for (std::size_t k = 0; k < members_.size() && info_.kind == abi::kind::junction; ++k) {
        const auto& end = given(members_[k]);
        shared.voltage[fixture_.peer_cv(k)] = end.peer ? protocol_.cells[*end.peer].voltage : end.peer_voltage.value();
    }
    for (std::size_t r = 0; r < info_.random_variables.size(); ++r) std::ranges::fill(fixture_.pack().noise(r), 0);
    std::ranges::fill(shared.time_since_spike, -1);
    fixture_.set_dt(0);
    zero_currents();
    call(abi::callback::init_mechanism);
    write_concentrations();
    zero_currents();
    call(abi::callback::init_mechanism);
    fixture_.set_dt(protocol_.dt);
    for (std::size_t k = 0; k < members_.size(); ++k) {
        for (const auto& [name, value]: given(members_[k]).states)
            fixture_.pack().state(index_of(info_.states, name).value())[k] = value;
    }
}

} // namespace mechcheck::single_cv
