#include "suites/witness/experiments.hpp"

namespace mechcheck::suites::witness {
namespace {

// Both runs are sampled at the long steps, where a correct process has gathered the same variance.
std::optional<plan> at_two_step_sizes(const protocol& m, const reading& r) {
    constexpr int refinement = 16;
    constexpr double most_ratio = 1.5; // a wrong factor of sqrt(dt) gives 4, and chance about 1.04
    return plan{"The strength of its noise must not depend on the step size.",
                r.name,
                r.unit,
                criterion::same_noise,
                {r.of(m, "coarse", "with one dt"), r.of(refined(m, refinement), "fine", "with a sixteenth of it")},
                most_ratio};
}

} // namespace

experiments noise_strength(subject& s, const evidence& facts) {
    constexpr double short_step = 1.0 / 16384; // [ms] so that the state, on which the noise may depend, hardly moves
    constexpr int samples = 1000;
    const bool compares_step_sizes = facts.expected_under && facts.under.protocol.dt > 0 &&
                                     facts.expected_under->protocol.dt > 0 &&
                                     facts.expected_under->protocol.dt != facts.under.protocol.dt;
    if (s.info().random_variables.empty() || facts.claim != claim::equal || !compares_step_sizes) return {};
    auto protocols = protocols_of(s, facts.under);
    std::ranges::copy(usual_protocols(s, samples), std::back_inserter(protocols));
    for (auto& m: protocols) {
        m.dt = short_step;
        m.steps = samples;
        // Whatever happens once would count as noise.
        m.probed().clamp.clear();
        for (auto& one: m.probed().instances) {
            for (auto& e: one.events) e.time = 0;
        }
    }
    return for_each_reading(protocols, readings_from(s, facts.what.name), at_two_step_sizes, samples);
}

} // namespace mechcheck::suites::witness
