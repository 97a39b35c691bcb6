#include "reference_sim/single_cv/protocol.hpp"

#include <cmath>

namespace mechcheck::single_cv {
namespace {

constexpr std::array<std::pair<probe::kind, abi::ion_field>, 5> ion_probes{
    {{probe::kind::ion_current, abi::ion_field::current},
     {probe::kind::internal, abi::ion_field::internal},
     {probe::kind::external, abi::ion_field::external},
     {probe::kind::diffusive, abi::ion_field::diffusive},
     {probe::kind::reversal, abi::ion_field::reversal}}};

// Stairs, since neither evidence nor a script has ramps.
schedule without_ramps(const cell& c) {
    constexpr int stairs = 60;
    schedule levels;
    for (const auto& [time, value, ramp]: c.clamp) {
        const double start = levels.empty() ? c.voltage : levels.back().value;
        for (int k = 0; ramp > 0 && k < stairs; ++k)
            levels.push_back({time + ramp * k / stairs, std::lerp(start, value, (k + 1.0) / stairs)});
        if (ramp == 0) levels.push_back({time, value});
    }
    return levels;
}

cell until(cell c, double end_ms) {
    const auto is_later = [&](const auto& change) { return change.time > end_ms; };
    c.clamp = without_ramps(c);
    std::erase_if(c.clamp, is_later);
    std::erase_if(c.injected, is_later);
    std::erase_if(c.spikes, [&](double time) { return time > end_ms; });
    for (auto& ion: c.ions) std::erase_if(ion.steps, is_later);
    for (auto& one: c.instances) std::erase_if(one.events, is_later);
    c.gap = 0;
    return c;
}

} // namespace

int step_at(double time_ms, double dt_ms) { return static_cast<int>(std::ceil(time_ms / dt_ms - 0.5)); }

double weight_of(const abi::mechanism_info& info, const cell& c, const instance& one) {
    if (one.weight) return *one.weight;
    if (info.kind == abi::kind::reversal_potential) return 0;
    return info.may_share_cvs() ? 1000 / c.area * one.strength : one.strength;
}

std::optional<probe> probe_named(const abi::mechanism_info& info, const cell& c, const std::string& name) {
    if (name == "v") return probe{probe::kind::voltage};
    if (name == "vec_i") return probe{probe::kind::current};
    for (std::size_t n = 0; n < c.ions.size(); ++n) {
        for (const auto& [what, field]: ion_probes) {
            if (variable_name(c.ions[n].name, field) == name) return probe{what, n};
        }
    }
    const auto state = index_of(info.states, name);
    return state ? std::optional(probe{probe::kind::state, *state}) : std::nullopt;
}

std::optional<abi::ion_field> field_of(probe wanted) {
    for (const auto& [what, field]: ion_probes) {
        if (what == wanted.what) return field;
    }
    return {};
}

protocol refined(protocol p, int parts) {
    p.dt /= parts;
    p.steps *= parts;
    p.stride *= parts;
    for (auto& part: p.stretches) part = {part.dt / parts, part.steps * parts, part.is_sampled};
    return p;
}

protocol slowed(protocol p, double factor) {
    const auto scale = [&](schedule& changes) {
        for (auto& change: changes) change = {factor * change.time, change.value, factor * change.ramp};
    };
    p.dt *= factor;
    for (auto& part: p.stretches) part.dt *= factor;
    for (auto& c: p.cells) {
        scale(c.clamp);
        scale(c.injected);
        for (double& time: c.spikes) time *= factor;
        for (auto& one: c.instances) scale(one.events);
        for (auto& ion: c.ions) {
            for (auto& change: ion.steps) change.time *= factor;
        }
    }
    return p;
}

protocol measured_part(const protocol& whole, double until_ms) {
    auto part = whole;
    part.cells = {until(whole.probed(), until_ms)};
    part.measured = 0;
    for (std::size_t k = 0; k < whole.probed().instances.size(); ++k) {
        const auto peer = whole.probed().instances[k].peer;
        if (!peer) continue;
        part.cells.front().instances[k].peer = part.cells.size();
        part.cells.push_back(until(whole.cells[*peer], until_ms));
        for (auto& far_end: part.cells.back().instances) far_end.peer = 0;
    }
    return part;
}

} // namespace mechcheck::single_cv
