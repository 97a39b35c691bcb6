// The criteria, as reports/witness/verdicts.cpp writes them in Python.

#include <cmath>
#include <span>

#include "suites/experiments/comparison.hpp"
#include "suites/witness/verdict.hpp"

namespace mechcheck::suites::witness {
namespace {

using samples = std::vector<double>;

samples trace_of(const subject& s, const plan& whole, const side& wanted, std::size_t length_if_constant) {
    samples sum(length_if_constant, wanted.offset);
    for (const auto& t: wanted.terms) {
        const auto values = predicted_samples(s, t.protocol, t.probe, whole.sampling_interval());
        sum.resize(values.size(), wanted.offset);
        for (std::size_t k = 0; k < sum.size(); ++k)
            sum[k] += t.factor * (t.is_logarithm ? std::log(values[k]) : values[k]);
    }
    for (double& x: sum) x /= wanted.divisor;
    return sum;
}

double range_of(std::span<const double> values) { return std::ranges::max(values) - std::ranges::min(values); }

double growth_excess(const samples& trace, double steady_growth) {
    if (trace.size() < settling_samples) return 0;
    const auto late = std::span(trace).last(settling_samples);
    const double allowed =
        steady_growth * range_of(late.first(settling_samples / 2 + 1)) + settled_share * peak_of(late);
    return range_of(late) > allowed ? 1 - allowed / range_of(late) : 0;
}

// The root mean square of the second differences, in which a smooth course leaves next to nothing.
double roughness_of(const samples& trace) {
    double sum = 0;
    for (std::size_t k = 2; k < trace.size(); ++k) sum += std::pow(trace[k] - 2 * trace[k - 1] + trace[k - 2], 2);
    return std::sqrt(sum / static_cast<double>(trace.size() - 2));
}

double noise_excess(const samples& first, const samples& second, double most_ratio) {
    const double one = roughness_of(first), other = roughness_of(second);
    const double less = std::min(one, other), more = std::max(one, other);
    const double allowed = most_ratio * less + smooth_share * peak_of(first);
    return more > allowed ? 1 - allowed / more : 0;
}

// Of one sample, in the quantity's unit. It is positive if the claim is broken there.
double overstep(const plan& p, double x, double other, double peak) {
    switch (p.criterion) {
    case criterion::at_least: return p.limit - p.tolerance - x;
    case criterion::at_most: return x - p.limit - p.tolerance;
    case criterion::magnitude: return std::abs(x) - p.limit;
    case criterion::agree: return std::abs(x - other) - p.tolerance * peak;
    case criterion::near: return std::abs(x - other) - p.tolerance;
    case criterion::ordered: return x - other - p.tolerance * peak;
    default: return 0;
    }
}

} // namespace

samples predicted_samples(const subject& s, protocol m, probe wanted, double interval_ms) {
    m.probes = {wanted};
    m.stride = std::max(1, single_cv::step_at(interval_ms, m.dt));
    return run(s.mechanism(), m, as_in_arbor).series(0, m.measured);
}

samples predicted_trace(const subject& s, const plan& p) { return trace_of(s, p, p.sides.front(), 0); }

verdict predict_verdict(const subject& s, const plan& p) {
    const auto first = predicted_trace(s, p);
    const auto second = p.sides.size() > 1 ? trace_of(s, p, p.sides[1], first.size()) : first;
    const auto is_finite = [](double x) { return std::isfinite(x); };
    if (!std::ranges::all_of(first, is_finite) || !std::ranges::all_of(second, is_finite))
        return {p.criterion == criterion::differ ? 0.0 : 1.0, p.criterion == criterion::finite};
    if (p.criterion == criterion::settles) return {growth_excess(first, p.limit), true};
    if (p.criterion == criterion::same_noise) return {noise_excess(first, second, p.limit), true};
    if (p.criterion == criterion::differ) return {first == second ? 1.0 : 0.0, true};
    if (p.criterion == criterion::above) return {std::ranges::min(first) <= p.limit ? 1.0 : 0.0, true};
    if (p.sides.size() > 2 && trace_of(s, p, p.sides[2], first.size()) != first) return {0, true};
    const double peak = std::max(peak_of(first), peak_of(second));
    double worst = 0;
    for (auto k = p.judges_last_sample ? first.size() - 1 : p.skipped_samples;
         k < std::min(first.size(), second.size()); ++k)
        worst = std::max(worst, overstep(p, first[k], second[k], peak));
    return {worst > 0 ? std::min(1.0, worst / peak) : 0, true};
}

} // namespace mechcheck::suites::witness
