#include "suites/neuron/trial.hpp"

namespace mechcheck::suites::neuron {
namespace {

// The first phase sets where an input starts.
void add_level(cell& c, const std::string& input, const phase& now, std::optional<double> time_ms, double level) {
    using abi::ion_field;
    if (input == "v" && !time_ms) c.voltage = level;
    else if (input == "v") c.clamp.push_back({*time_ms, level, now.is_ramp ? now.duration() : 0});
    for (auto& ion: c.ions) {
        for (const auto& [field, start]: {std::pair{ion_field::internal, &ion.internal},
                                          {ion_field::external, &ion.external},
                                          {ion_field::current, &ion.current}}) {
            if (input != variable_name(ion.name, field)) continue;
            const double value = field == ion_field::current ? from_neuron_current * level : level;
            if (time_ms) ion.steps.push_back({field, *time_ms, value});
            else *start = value;
        }
        ion.diffusive = ion.internal;
    }
}

} // namespace

protocol protocol_of(const trial& t) {
    auto made = t.base;
    made.cells.resize(t.sweeps.size(), t.base.cells.front());
    double time = 0;
    for (std::size_t p = 0; p < t.phases.size(); ++p) {
        const auto& now = t.phases[p];
        for (std::size_t k = 0; k < t.sweeps.size(); ++k) {
            if (now.starts_with_event) made.cells[k].instances.front().events.push_back({time, t.weights[k]});
            for (std::size_t n = 0; n < t.inputs.size(); ++n) {
                if (p > 0 && now.levels[n][k] == t.phases[p - 1].levels[n][k]) continue;
                add_level(made.cells[k], t.inputs[n], now, p > 0 ? std::optional(time) : std::nullopt,
                          now.levels[n][k]);
            }
        }
        for (const auto& part: now.stretches) time += made.stretches.emplace_back(part).duration();
    }
    return refined(std::move(made), t.refinement);
}

double phase::duration() const {
    double sum = 0;
    for (const auto& part: stretches) sum += part.duration();
    return sum;
}

std::vector<moment> moments_of(const trial& t) {
    std::vector<moment> moments;
    for (std::size_t p = 0; p < t.phases.size(); ++p) {
        double time = 0;
        for (const auto& part: t.phases[p].stretches) {
            time += part.duration();
            if (part.is_sampled) moments.push_back({p, time, &part == &t.phases[p].stretches.back()});
        }
    }
    return moments;
}

void separate_nonspecific(const trial& t, recording& recorded) {
    const auto samples = recorded.values.size() / (t.outputs.size() * t.sweeps.size());
    for (std::size_t sample = 0; sample < samples; ++sample) {
        for (std::size_t sweep = 0; sweep < t.sweeps.size(); ++sweep) {
            double carried = 0;
            for (std::size_t k = 0; k < t.outputs.size(); ++k) {
                auto& value = recorded.values[position_in(t, sample, k, sweep)];
                if (t.outputs[k].what == output::role::current) carried += value;
                if (t.outputs[k].what == output::role::nonspecific) value -= carried;
            }
        }
    }
}

} // namespace mechcheck::suites::neuron
