#include "suites/neuron/finding.hpp"

#include <utility>

#include <fmt/format.h>

#include "suites/experiments/cells.hpp"
#include "support/wording.hpp"

namespace mechcheck::suites::neuron {
namespace {

// It keeps the length of only the last step.
conditions conditions_at(const pairing& pair, const trial& t, std::size_t sample, std::size_t sweep) {
    auto p = without_defaults(pair.port().info(), protocol_of(t));
    double time = 0;
    int steps = 0;
    for (const auto& part: std::exchange(p.stretches, {})) {
        time += part.duration();
        steps += part.steps;
        p.dt = part.dt;
        if (part.is_sampled && sample-- == 0) break;
    }
    auto under = conditions_of(pair.port(), p, sweep, time - p.dt, experiment::clamp);
    under.step = steps - 1;
    return under;
}

// In the ABI's terms, where currents are A/m², and vec_i holds them all.
evidence evidence_of(const pairing& pair, const comparison& compared) {
    const auto& t = compared.plan.trial;
    const auto& worst = t.outputs[compared.worst.output];
    const bool is_total = worst.what == output::role::nonspecific;
    double expected = 0, difference = 0;
    for (std::size_t o = 0; o < t.outputs.size(); ++o) {
        if (o != compared.worst.output && !(is_total && t.outputs[o].is_current())) continue;
        const auto at = position_in(t, compared.worst.sample, o, compared.worst.sweep);
        expected += compared.original[at];
        difference += compared.difference[at];
    }
    const double unit = worst.is_current() ? from_neuron_current : 1;
    const auto what = worst.is_current() ? measured_quantity{is_total ? "vec_i" : worst.name, "A/m²",
                                                             abi::callback::compute_currents, true}
                                         : measured_quantity{worst.name, worst.unit};
    return {what, claim::equal, unit * (expected + difference), unit * expected,
            conditions_at(pair, t, compared.worst.sample, compared.worst.sweep)};
}

} // namespace

std::string percentage(double share) { return amount(100 * share, "%", share < 0.995 ? 2 : 4); }

support::plot overlay_of(const comparison& compared) {
    constexpr double shown_beyond = 6, least_shown = 2; // times the worst sample's time, and [ms]
    const auto& t = compared.plan.trial;
    const auto moments = moments_of(t);
    const auto& worst = moments[compared.worst.sample];
    const auto& shown = t.outputs[compared.worst.output];
    support::curve port{"port", {}, {}}, original{"NEURON", {}, {}};
    for (std::size_t sample = 0; sample < moments.size(); ++sample) {
        if (moments[sample].phase != worst.phase ||
            moments[sample].time > std::max(shown_beyond * worst.time, least_shown))
            continue;
        const auto at = position_in(t, sample, compared.worst.output, compared.worst.sweep);
        port.x.push_back(moments[sample].time);
        port.y.push_back(compared.original[at] + compared.difference[at]);
        original.y.push_back(compared.original[at]);
    }
    original.x = port.x;
    return {axis_label("t", "ms"), axis_label(shown.name, shown.unit), {port, original}, true};
}

outcome finding_of(const pairing& pair, const comparison& compared, status verdict) {
    const auto& t = compared.plan.trial;
    const auto when = moments_of(t)[compared.worst.sample];
    const auto& worst = t.outputs[compared.worst.output];
    const double expected = compared.original[compared.worst_position()];
    const auto [here, there] =
        contrast(expected + compared.difference[compared.worst_position()], expected, worst.unit);
    auto message = fmt::format("{} is {} in the port and {} in {}",
                               worst.what == output::role::nonspecific ? "The nonspecific current" : worst.name, here,
                               there, pair.original().origin);
    if (compared.size() < 10) message += fmt::format(", which is {} of the response", percentage(compared.size()));
    message += fmt::format(".\nThat is {} into {}, with {}, {}.", amount(when.time, "ms", 3), t.phases[when.phase].name,
                           t.sweeps[compared.worst.sweep], compared.plan.condition);
    return {verdict, message, overlay_of(compared), evidence_of(pair, compared)};
}

} // namespace mechcheck::suites::neuron
