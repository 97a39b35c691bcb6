#include "suites/source/step_ladder.hpp"

#include <algorithm>
#include <cmath>

#include "suites/clamp/patch.hpp"
#include "suites/experiments/dt_series.hpp"

namespace mechcheck::suites {
namespace {

constexpr double rung_ratio = 8;
constexpr double steadiness = 1e-3;       // the share by which a slow rate may change
constexpr double worsening = 4;           // of the error from one rung to the next, which ends the search
constexpr double above_noise = 100;       // times the rounding error: a change that is real
constexpr double half_saturated = 0.5;    // of the growth that a steady rate would give
constexpr double barely_saturated = 0.85; // likewise

} // namespace

double step_ladder::dt_of(int rung) {
    static const auto steps = [] {
        std::array<double, rungs> all{};
        for (int k = 0; k < rungs; ++k) all[k] = usual_dt / std::pow(rung_ratio, k - usual_rung);
        return all;
    }();
    return steps[rung];
}

step_ladder::limit step_ladder::extrapolate(double expected, double tolerance) const {
    const auto quotient = [&](int rung) {
        return change[rung] / (power == 1 ? dt_of(rung) : std::pow(dt_of(rung), power));
    };
    const auto improved = [&](int rung) { return extrapolated(quotient(rung - 1), quotient(rung), rung_ratio); };
    for (int rung = usual_rung + 1; rung < rungs; ++rung) {
        if (std::abs(improved(rung) - expected) < tolerance * std::abs(expected)) return {improved(rung), 0, rung};
    }
    // From the short end, while the estimates agree with all before them. At longer steps a stiff variable reaches its
    // target at once, so that it looks settled at a rate of 0, and those that it feeds at another wrong rate.
    limit best;
    double low = -best.error, high = best.error;
    for (int rung = rungs - 2; rung >= usual_rung + 2; --rung) {
        const auto gap = [&](int other) { return std::abs(improved(rung) - improved(other)); };
        const double error = std::max(gap(rung - 1), gap(rung + 1)) + noise / std::pow(dt_of(rung), power);
        low = std::max(low, improved(rung) - error);
        high = std::min(high, improved(rung) + error);
        if (error > worsening * best.error || low > high || (std::isfinite(best.error) && lags(rung, half_saturated)))
            break;
        if (error < best.error) best = {improved(rung), error, rung};
    }
    // A slow process drowns in rounding error at those steps. Longer ones count if it is steady over all of them.
    if (tolerance * std::abs(change[usual_rung + 2]) > noise) return best;
    const double spread = std::max(std::abs(improved(2) - improved(1)), std::abs(improved(2) - improved(3)));
    const limit slow{improved(2), spread + noise / std::pow(dt_of(2), power), 2};
    const bool is_steady = std::abs(quotient(usual_rung) - quotient(1)) < steadiness * std::abs(slow.value);
    return is_steady && slow.error < best.error && std::abs(slow.value - best.value) <= best.error ? slow : best;
}

bool step_ladder::is_too_fast(double rate) const {
    const double share = change.back() / (rate * std::pow(dt_of(rungs - 1), power));
    return share > 0 && share < 1 && lags(rungs - 2, barely_saturated);
}

// Whether a real change grows by less than this share of dt^power from the next shorter step to this one.
bool step_ladder::lags(int rung, double share) const {
    const double shorter = std::abs(change[rung + 1]);
    return shorter > above_noise * noise && std::abs(change[rung]) < share * std::pow(rung_ratio, power) * shorter;
}

} // namespace mechcheck::suites
