#pragma once

// The one way to compare two traces.

#include <algorithm>
#include <cmath>
#include <span>

namespace mechcheck::suites {

// Two values that are both not finite agree, since that fault has a rule of its own. If one is, the gap is infinite.
inline double gap(double a, double b) {
    if (std::isfinite(a) && std::isfinite(b)) return std::abs(a - b);
    return std::isfinite(a) || std::isfinite(b) ? HUGE_VAL : 0;
}

// The largest finite magnitude, which is what a gap is measured against.
inline double peak_of(std::span<const double> values) {
    double peak = 0;
    for (double x: values) peak = std::isfinite(x) ? std::max(peak, std::abs(x)) : peak;
    return peak;
}

struct widest_gap {
    double size = 0;
    std::size_t at = 0; // the first sample that has it

    widest_gap(std::span<const double> a, std::span<const double> b) {
        for (std::size_t k = 0; k < std::min(a.size(), b.size()); ++k) {
            if (gap(a[k], b[k]) <= size) continue;
            size = gap(a[k], b[k]);
            at = k;
        }
    }
};

// By more than that share of their peak.
inline bool differ(std::span<const double> a, std::span<const double> b, double tolerance = 0) {
    const double size = widest_gap(a, b).size;
    return size > 0 && size > tolerance * std::max(peak_of(a), peak_of(b));
}

} // namespace mechcheck::suites
