#include "suites/neuron/protocols.hpp"

#include <cmath>

#include <fmt/format.h>

#include "suites/experiments/cells.hpp"
#include "support/wording.hpp"

namespace mechcheck::suites::neuron {
namespace {

using abi::ion_field;
using sweep_levels = std::vector<double>;

// Voltages and durations are not round, so that they miss the thresholds and the 0/0 points of rate formulas.
constexpr double long_phase = 3011, short_phase = 5.3;      // [ms]
constexpr double even_step = 0.1;                           // [ms] before refinement
constexpr double first_sample = 0.011, sample_growth = 1.5; // [ms], and the ratio of one sample's time to the last's
constexpr double trace_concentration = 0.01; // [mM] below which an ion's level changes by orders of magnitude

// A long step can overshoot a bound that BREAKPOINT keeps a concentration to, and in Arbor that bound reaches the ion
// only with the next step. So for a pool one this short follows.
constexpr double closing_step = 1e-3; // [ms]

std::vector<stretch> graded_stretches(double duration, bool is_pool) {
    // Arbor's cnexp rings for ever on a gate much faster than its step, unless earlier steps came near the gate's pace.
    constexpr double shortest = 1e-9, growth = 10;
    std::vector<stretch> stretches;
    double time = 0;
    const auto reach = [&](double end, bool is_sampled) {
        const double length = end - std::exchange(time, end);
        if (is_pool && length > usual_dt)
            stretches.insert(stretches.end(), {{length - closing_step, 1, false}, {closing_step, 1, is_sampled}});
        else stretches.push_back({length, 1, is_sampled});
    };
    reach(shortest, false);
    while (time * growth < first_sample / 2) reach(time * growth, false);
    reach(first_sample, true);
    while (time < duration)
        reach(time * sample_growth * std::sqrt(sample_growth) < duration ? time * sample_growth : duration, true);
    return stretches;
}

std::vector<stretch> even_stretches(double duration) {
    const auto total = static_cast<int>(std::ceil(std::min(duration, longest_even_phase) / even_step));
    std::vector<stretch> stretches;
    for (int done = 0; done < total; done += stretches.back().steps)
        stretches.push_back({even_step, std::clamp(done / 2, 1, total - done)});
    return stretches;
}

class protocol_writer {
public:
    protocol_writer(const pairing& pair, stepping steps, bool is_brief):
        pair_(pair), steps_(steps), is_brief_(is_brief), range_(pair.port().settings().voltage) {}

    std::vector<trial> all() const {
        std::vector<trial> trials;
        const auto& original = pair_.original().is;
        bool has_current = original.has_nonspecific_current;
        for (const auto& species: pair_.ions()) {
            has_current = has_current || pair_.either_writes(species, ion_field::current);
            for (auto field: {ion_field::internal, ion_field::external}) {
                if (pair_.either_reads(species, field) && !pair_.either_writes(species, field))
                    trials.push_back(concentration_steps(species, field));
            }
            if (pair_.either_reads(species, ion_field::current)) trials.push_back(flux_pulses(species));
        }
        if (original.receives_events) trials.insert(trials.begin(), event_trains());
        else if (has_current || trials.empty()) trials.insert(trials.begin(), voltage_steps());
        return trials;
    }

private:
    // [mV] at that share of the configured range.
    double voltage(double share) const { return range_.low + (range_.high - range_.low) * (0.0071 + 0.9893 * share); }

    void add(trial& t, std::string name, double duration, std::vector<sweep_levels> levels,
             bool has_event = false) const {
        for (auto& by_sweep: levels) by_sweep.resize(t.sweeps.size(), by_sweep.front()); // one level serves all
        t.phases.push_back(
            {std::move(name),
             steps_ == stepping::graded ? graded_stretches(duration, has_pool(pair_.port())) : even_stretches(duration),
             std::move(levels), false, has_event});
    }

    void add_ramp(trial& t, const sweep_levels& end) const {
        constexpr std::size_t samples = 60;
        constexpr int steps_between = 5; // of the even length, so that it takes 30 ms
        t.phases.push_back({"a ramp", std::vector<stretch>(samples, {even_step, steps_between}), {end}, true});
    }

    trial voltage_steps() const {
        const int count = is_brief_ ? 6 : 16;
        trial t{{}, {"v"}, {}};
        sweep_levels test, opposite;
        for (int k = 0; k < count; ++k) {
            test.push_back(voltage(is_brief_ ? (k + 0.5) / count : k / (count - 1.0)));
            opposite.push_back(voltage(2 * k < count ? 1 : 0));
            t.sweeps.push_back("a test voltage of " + amount(test.back(), "mV"));
        }
        const sweep_levels rest{voltage(0.12)}, open{voltage(0.72)};
        add(t, "the start at the test voltage", 1.3, {test});
        add(t, "the rest before activation", long_phase, {rest});
        add(t, "activation", long_phase, {test});
        add(t, "the pulse after inactivation", long_phase, {open});
        for (double gap: {2.1, 13.0, 81.0, 503.0}) {
            add(t, fmt::format("a recovery of {:g} ms", gap), gap, {test});
            add(t, fmt::format("the pulse after a recovery of {:g} ms", gap), short_phase, {open});
        }
        add(t, "the rest before deactivation", long_phase, {rest});
        add(t, "the pulse before deactivation", 1.1, {open});
        add(t, "deactivation", 207, {test});
        add_ramp(t, opposite);
        return t;
    }

    // Sweeps at a resting, a half-way and a depolarised voltage in turn. Returns those voltages.
    sweep_levels label_sweeps(trial& t, const std::string& name, const sweep_levels& values,
                              std::string_view unit) const {
        constexpr std::array shares{0.3, 0.55, 0.8};
        sweep_levels voltages;
        for (double value: values) {
            voltages.push_back(voltage(shares[voltages.size() % shares.size()]));
            t.sweeps.push_back(
                fmt::format("{} = {} and v = {}", name, amount(value, unit), amount(voltages.back(), "mV")));
        }
        return voltages;
    }

    trial concentration_steps(const abi::ion_species& species, ion_field field) const {
        const double usual = field == ion_field::internal ? species.internal : species.external;
        auto levels = usual < trace_concentration ? sweep_levels{0.31, 2.1, 4.3, 9.1, 21, 47, 103, 307, 1013}
                                                  : sweep_levels{0.11, 0.31, 0.61, 1.7, 3.1, 7.3};
        for (auto& level: levels) level *= usual;
        const auto name = variable_name(species.name, field);
        trial t{{}, {"v", name}, {}};
        const auto v = label_sweeps(t, name, levels, "mM");
        add(t, "the start at that concentration", 1.3, {v, levels});
        add(t, "the return of " + name, long_phase, {v, {usual}});
        add(t, "a step of " + name, long_phase, {v, levels});
        add(t, "a voltage step at that concentration", 207, {{voltage(0.65)}, levels});
        return t;
    }

    trial flux_pulses(const abi::ion_species& species) const {
        const bool enters = species.internal < species.external;
        sweep_levels fluxes{1e-5, 1e-4, 1e-3, 3e-3, 1e-2, 3e-2}; // [mA/cm²]
        for (auto& flux: fluxes) flux *= enters == (species.valence > 0) ? -1 : 1;
        auto reversed = fluxes;
        for (auto& flux: reversed) flux *= -1e-3; // so weak that it does not empty the pool
        const auto name = variable_name(species.name, ion_field::current);
        trial t{{}, {"v", name}, {}};
        const auto v = label_sweeps(t, name, fluxes, "mA/cm²");
        add(t, "the start without a flux", long_phase, {v, {0}});
        add(t, "a short flux", short_phase, {v, fluxes});
        add(t, "the decay after a short flux", 207, {v, {0}});
        add(t, "a long flux", 503, {v, fluxes});
        add(t, "a weak flux the other way", 13, {v, reversed});
        add(t, "the decay after a long flux", long_phase, {v, {0}});
        return t;
    }

    trial event_trains() const {
        constexpr int train_length = 6;
        trial t{{}, {"v"}, {}, {0x1p-10, 0x1p-7, 0x1p-4, 0x1p-2, 1, 4}}; // exact in the ABI's float
        const auto v = label_sweeps(t, "weight", t.weights, "");
        add(t, "the start without events", short_phase, {v});
        add(t, "the response to a single event", long_phase, {v}, true);
        for (double gap: {2.3, 21.0, 207.0}) {
            add(t, fmt::format("the first of two events {:g} ms apart", gap), gap, {v}, true);
            add(t, fmt::format("the second of two events {:g} ms apart", gap), 1013, {v}, true);
        }
        for (int k = 1; k <= train_length; ++k) add(t, fmt::format("event {} of a train", k), 10.3, {v}, true);
        add(t, "a voltage step after the train", 0.53, {{voltage(0)}});
        add_ramp(t, sweep_levels(v.size(), voltage(1)));
        return t;
    }

    const pairing& pair_;
    stepping steps_;
    bool is_brief_;
    interval range_;
};

std::vector<planned_trial> plan_usual(const pairing& pair, stepping steps, bool is_brief) {
    std::vector<planned_trial> planned;
    for (auto& t: protocol_writer(pair, steps, is_brief).all()) {
        t.outputs = pair.outputs();
        t.base = pair.usual_cell();
        const auto condition = "at " + amount(t.base.probed().temperature, "°C");
        planned.push_back({std::move(t), planned.size(), {}, condition});
    }
    return planned;
}

// Adds a changed copy of each usual trial, except where the protocol itself sets what is varied.
template <typename Change>
void add_variation(std::vector<planned_trial>& planned, const std::string& varied, const std::string& condition,
                   Change change) {
    for (std::size_t k = 0; k < planned.size() && planned[k].varied.empty(); ++k) {
        if (std::ranges::count(planned[k].trial.inputs, varied) > 0) continue;
        planned.push_back({planned[k].trial, k, varied, condition});
        change(planned.back().trial);
    }
}

void add_ion_variations(const pairing& pair, const abi::ion_species& species, std::vector<planned_trial>& planned) {
    const auto vary = [&](ion_field field, double value) {
        const auto name = variable_name(species.name, field);
        add_variation(planned, name, fmt::format("with {} = {}", name, amount(value, unit_of(field))), [&](trial& t) {
            auto& ions = t.base.probed().ions;
            auto& ion = ions[abi::index_of(ions, species.name).value()];
            (field == ion_field::reversal   ? ion.reversal
             : field == ion_field::internal ? ion.internal
                                            : ion.external) = value;
        });
    };
    if (pair.either_reads(species, ion_field::reversal) || pair.either_writes(species, ion_field::current))
        vary(ion_field::reversal, species.reversal - 13.7);
    for (auto field: {ion_field::internal, ion_field::external}) {
        // For a pool it would only be the starting level, which ports commonly have to write out.
        if (!pair.either_reads(species, field) || pair.either_writes(species, field)) continue;
        const double usual = field == ion_field::internal ? species.internal : species.external;
        for (double factor: usual < trace_concentration ? std::array{13.0, 307.0} : std::array{0.41, 2.3})
            vary(field, usual * factor);
    }
}

// Far enough to show, near enough to stay in the regime that the mechanism was written for.
std::optional<double> changed_value(const subject& s, const abi::field_info& field, double value) {
    constexpr double voltage_change = 7.3, factor = 1.37, off_zero = 0.73;
    const auto candidates = field.unit == "mV" ? std::array{value + voltage_change, value - voltage_change}
                            : value == 0       ? std::array{off_zero, -off_zero}
                                               : std::array{value * factor, value / factor};
    for (double candidate: candidates) {
        if (may_take(s, field, candidate)) return candidate;
    }
    const auto range = allowed_range(s, field);
    const double far_end = value - range.low > range.high - value ? range.low : range.high;
    return far_end == value ? std::nullopt : std::optional((value + far_end) / 2);
}

} // namespace

std::vector<planned_trial> plan_response(const pairing& pair, stepping steps) {
    auto planned = plan_usual(pair, steps, false);
    for (double temperature: pair.port().settings().temperatures) {
        if (temperature == planned.front().trial.base.probed().temperature) continue;
        add_variation(planned, "the temperature", "at " + amount(temperature, "°C"),
                      [&](trial& t) { t.base.probed().temperature = temperature; });
    }
    for (const auto& species: pair.ions()) add_ion_variations(pair, species, planned);
    if (pair.original().is.uses_geometry)
        add_variation(planned, "the diameter", "with a diameter of 0.7 µm",
                      [](trial& t) { t.base.probed().diameter = 0.7; });
    return planned;
}

std::vector<planned_trial> plan_parameter_changes(const pairing& pair, stepping steps) {
    auto planned = plan_usual(pair, steps, true);
    for (const auto& shared: pair.shared_parameters()) {
        const auto& field = shared.field;
        const auto value =
            changed_value(pair.port(), field, value_of(pair.port().info(), planned.front().trial.base, field.name));
        if (!value) continue;
        add_variation(planned, field.name, fmt::format("with {} = {}", field.name, amount(*value, field.unit)),
                      [&](trial& t) { value_of(pair.port().info(), t.base, field.name) = *value; });
    }
    return planned;
}

} // namespace mechcheck::suites::neuron
