#include "suites/witness/excerpt.hpp"

#include <cmath>

namespace mechcheck::suites::witness {
namespace {

using abi::ion_field;

constexpr double time_grain = 1.0 / 8; // [ms] of the phases, and the length of even steps
constexpr double flux_force = 1;       // [mV] that drives the largest flux through its channel

// Each ends at twice the time of the last.
std::vector<neuron::stretch> doubling_stretches(double duration_ms, neuron::stepping steps) {
    constexpr int graded_count = 8;
    const bool is_even = steps == neuron::stepping::even;
    const double end = std::max(1.0, std::round(duration_ms / time_grain)) * time_grain;
    std::vector<neuron::stretch> stretches;
    for (double time = 0; time < end;) {
        const double length = time == 0 ? (is_even ? time_grain : excerpt::longest_step) : std::min(time, end - time);
        const int count = is_even ? static_cast<int>(length / time_grain) : graded_count;
        stretches.push_back({length / count, count});
        time += length;
    }
    return stretches;
}

neuron::phase one_sweep_of(const neuron::phase& whole, std::size_t sweep, neuron::stepping steps) {
    neuron::phase made{whole.name, doubling_stretches(whole.duration(), steps), {}, false, whole.starts_with_event};
    for (const auto& by_sweep: whole.levels) made.levels.push_back({by_sweep[sweep]});
    return made;
}

} // namespace

std::optional<excerpt> excerpt::of(const neuron::pairing& pair, const neuron::trial& whole, std::size_t sweep,
                                   const neuron::moment& end, std::size_t phases, neuron::stepping steps) {
    if (phases > end.phase + 1) return {};
    const auto& last = whole.phases[end.phase];
    auto shape = whole;
    shape.sweeps = {whole.sweeps[sweep]};
    if (!whole.weights.empty()) shape.weights = {whole.weights[sweep]};
    shape.phases.clear();
    const auto first = end.phase + 1 - std::max<std::size_t>(phases, 1);
    for (auto p = first; p <= end.phase; ++p) shape.phases.push_back(one_sweep_of(whole.phases[p], sweep, steps));
    if (last.is_ramp) { // it becomes a step to the voltage that the ramp has reached
        double& voltage = shape.phases.back().levels.front().front();
        voltage = std::lerp(whole.phases[end.phase - 1].levels.front()[sweep], voltage, end.time / last.duration());
    }
    auto start = phases == 0 || first == 0 ? shape.phases.front() : one_sweep_of(whole.phases[first - 1], sweep, steps);
    start.starts_with_event = false;
    shape.phases.insert(shape.phases.begin(), std::move(start));
    excerpt made(pair, std::move(shape));
    made.drive_fluxes_by_voltage();
    return can_be_scripted(made.in_arbor(0, longest_step)) ? std::optional(made) : std::nullopt;
}

std::optional<std::size_t> excerpt::input_for(const std::string& ion, ion_field field) const {
    const auto found = std::ranges::find(shape_.inputs, variable_name(ion, field));
    return found == shape_.inputs.end() ? std::nullopt : std::optional<std::size_t>(found - shape_.inputs.begin());
}

// [S/cm²]
double excerpt::channel_for(const std::string& ion) const {
    const auto input = input_for(ion, ion_field::current);
    double largest = 0;
    for (std::size_t p = 0; input && p < shape_.phases.size(); ++p)
        largest = std::max(largest, std::abs(level(p, *input)));
    return largest / flux_force;
}

// In Arbor a flux is that of an open channel, which reverses at the first voltage. NEURON gets the same voltages.
void excerpt::drive_fluxes_by_voltage() {
    for (const auto& species: pair_->ions()) {
        const auto input = input_for(species.name, ion_field::current);
        if (!input) continue;
        shape_.phases.front().levels[*input] = {0};
        const double channel = channel_for(species.name), reversal = level(0, 0);
        if (channel == 0) continue;
        for (auto& p: shape_.phases) p.levels.front() = {reversal + p.levels[*input].front() / channel};
        auto& ions = shape_.base.probed().ions;
        ions[abi::index_of(ions, species.name).value()].reversal = reversal;
    }
}

neuron::trial excerpt::trial(int refinement) const {
    auto made = shape_;
    made.refinement = 1;
    for (auto& p: made.phases) {
        for (auto& part: p.stretches) part = {part.dt / refinement, part.steps * refinement};
    }
    made.phases.front().stretches = {{made.phases[1].stretches.front().dt}};
    return made;
}

double excerpt::time_of(const neuron::moment& when) const {
    double time = when.time;
    for (std::size_t p = 1; p < when.phase; ++p) time += shape_.phases[p].duration();
    return time;
}

protocol excerpt::in_arbor(double time_ms, double dt_ms) const {
    auto from_the_start = shape_;
    from_the_start.refinement = 1;
    from_the_start.phases.front().stretches.clear();
    auto m = neuron::without_defaults(pair_->port().info(), protocol_of(from_the_start));
    m.stretches.clear();
    m.dt = dt_ms;
    m.steps = single_cv::step_at(time_ms, dt_ms) + 1;
    for (auto& ion: m.probed().ions) {
        ion.channel = channel_for(ion.name);
        std::erase_if(ion.steps, [](const auto& change) { return change.field == ion_field::current; });
    }
    return m;
}

std::optional<reading> excerpt::read(const neuron::output& wanted, suites::protocol& m) const {
    constexpr double idle_channel = 1e-30; // [S/cm²]
    const auto& port = pair_->port();
    if (wanted.what == neuron::output::role::nonspecific) return reading_of(port, "vec_i");
    auto& ions = m.probed().ions;
    for (std::size_t n = 0; n < ions.size(); ++n) {
        if (wanted.name != variable_name(ions[n].name, ion_field::current)) continue;
        // Arbor probes only an ion that is in use, and the cure may be to add this one or to drop it.
        const bool is_shared =
            n < port.info().ions.size() && std::ranges::count(pair_->original().is.ions, ions[n].name) > 0;
        if (!is_shared && ions[n].channel == 0) ions[n].channel = idle_channel;
        return reading{wanted.name, "A/m²", {{{probe::kind::ion_current, n}, 1}}};
    }
    auto r = reading_of(port, wanted.name);
    if (r && r->is_reversal && ions[r->probes.front().first.index].channel == 0)
        ions[r->probes.front().first.index].channel = usual_channel;
    return r && r->can_read(m) ? r : std::nullopt;
}

double excerpt::flux_in(const reading& r, const suites::protocol& m) const {
    double sum = 0;
    for (std::size_t n = 0; n < m.probed().ions.size(); ++n) {
        const auto input = input_for(m.probed().ions[n].name, ion_field::current);
        const bool counts =
            r.is(probe::kind::current) || (r.is(probe::kind::ion_current) && r.probes.front().first.index == n);
        if (input && counts) sum += from_neuron_current * level(shape_.phases.size() - 1, *input);
    }
    return sum;
}

} // namespace mechcheck::suites::witness
