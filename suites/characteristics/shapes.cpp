#include "suites/characteristics/shapes.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <limits>
#include <numbers>

namespace mechcheck::suites::characterising {
namespace {

constexpr double no_value = std::numeric_limits<double>::quiet_NaN();

struct bounds {
    double low = std::numeric_limits<double>::infinity();
    double high = -std::numeric_limits<double>::infinity();
};

bounds bounds_of(const std::vector<double>& values, bounds found = {}) {
    for (double value: values) {
        if (std::isfinite(value)) found = {std::min(found.low, value), std::max(found.high, value)};
    }
    return found;
}

using triple = std::array<double, 3>;

double determinant(const triple& a, const triple& b, const triple& c) {
    return a[0] * (b[1] * c[2] - b[2] * c[1]) - a[1] * (b[0] * c[2] - b[2] * c[0]) + a[2] * (b[0] * c[1] - b[1] * c[0]);
}

// Neighbouring samples u and w of a Boltzmann curve obey w - u = a + b (u + w)/2 + c u w exactly, so a linear fit
// finds its plateaus: they are the roots of a + b u + c u².
std::optional<bounds> boltzmann_plateaus(const std::vector<double>& y) {
    constexpr double largest_misfit = 1e-4; // of the steps between samples
    const auto range = bounds_of(y);
    const double height = range.high - range.low;
    std::vector<std::pair<triple, double>> equations;
    for (std::size_t k = 1; k < y.size(); ++k) {
        const double u = (y[k - 1] - range.low) / height, w = (y[k] - range.low) / height;
        if (std::isfinite(u + w)) equations.push_back({{1, (u + w) / 2, u * w}, w - u});
    }
    std::array<triple, 3> normal{};
    triple right{};
    for (const auto& [terms, step]: equations) {
        for (std::size_t i = 0; i < 3; ++i) {
            right[i] += terms[i] * step;
            for (std::size_t j = 0; j < 3; ++j) normal[i][j] += terms[i] * terms[j];
        }
    }
    const double whole = determinant(normal[0], normal[1], normal[2]);
    const double a = determinant(right, normal[1], normal[2]) / whole,
                 b = determinant(normal[0], right, normal[2]) / whole,
                 c = determinant(normal[0], normal[1], right) / whole;
    double misfit = 0, size = 0;
    for (const auto& [terms, step]: equations) {
        misfit += std::abs(a + b * terms[1] + c * terms[2] - step);
        size += std::abs(step);
    }
    const double centre = -b / (2 * c), half_gap = std::sqrt(centre * centre - a / c);
    if (!(misfit < largest_misfit * size) || !std::isfinite(half_gap)) return {};
    return bounds{range.low + height * (centre - half_gap), range.low + height * (centre + half_gap)};
}

bool levels_off(const std::vector<double>& y) {
    constexpr double flat = 0.02; // of the steepest step
    double steepest = 0;
    for (std::size_t k = 1; k < y.size(); ++k) steepest = std::max(steepest, std::abs(y[k] - y[k - 1]));
    const bool is_bump = std::abs(y.back() - y.front()) < (1 - flat) * spread_of(y);
    return !is_bump && std::abs(y[1] - y[0]) < flat * steepest &&
           std::abs(y.back() - y[y.size() - 2]) < flat * steepest;
}

// Interpolates the logit, which is a straight line for a Boltzmann curve and nearly one for most others.
std::optional<sigmoid> halfway_between(const std::vector<double>& x, const std::vector<double>& y, bounds plateaus) {
    const double half = (plateaus.low + plateaus.high) / 2;
    std::vector<std::size_t> crossings;
    for (std::size_t k = 0; k + 1 < y.size(); ++k) {
        if ((y[k] < half && y[k + 1] >= half) || (y[k] >= half && y[k + 1] < half)) crossings.push_back(k);
    }
    if (crossings.size() != 1) return {};
    const auto k = crossings.front();
    const double spacing = x[k + 1] - x[k];
    const auto logit = [&](std::size_t at) {
        return at < y.size() ? std::log((y[at] - plateaus.low) / (plateaus.high - y[at])) : no_value;
    };
    const double left = logit(k), rise = logit(k + 1) - left;
    if (!std::isfinite(rise)) return sigmoid{x[k] + spacing * (half - y[k]) / (y[k + 1] - y[k]), no_value};
    double second = logit(k - 1) - left + rise, third = logit(k + 2) - left - 2 * rise - second; // differences
    if (!(std::abs(second) + std::abs(third) < std::abs(rise))) second = third = 0;
    double u = -left / rise, gradient = rise;
    for (int newton_step = 0; newton_step < 4; ++newton_step) {
        gradient = rise + second * (u - 0.5) + third * (3 * u * u - 1) / 6;
        u -= (left + u * rise + u * (u - 1) * (second / 2 + third * (u + 1) / 6)) / gradient;
    }
    if (std::abs(spacing / gradient) > x.back() - x.front()) return {}; // a straight line, for all that can be seen
    return sigmoid{x[k] + spacing * u, spacing / gradient};
}

void keep_corners(const support::curve& c, std::size_t first, std::size_t last, double tolerance,
                  std::vector<bool>& kept) {
    const double gradient = (c.y[last] - c.y[first]) / (c.x[last] - c.x[first]);
    std::size_t corner = first;
    double furthest = tolerance;
    for (auto k = first + 1; k < last; ++k) {
        const double distance = std::abs(c.y[k] - c.y[first] - gradient * (c.x[k] - c.x[first]));
        if (!(distance > furthest)) continue;
        furthest = distance;
        corner = k;
    }
    if (corner == first) return;
    kept[corner] = true;
    keep_corners(c, first, corner, tolerance, kept);
    keep_corners(c, corner, last, tolerance, kept);
}

double height_of(const std::vector<support::curve>& curves) {
    bounds all;
    for (const auto& c: curves) all = bounds_of(c.y, all);
    return std::max(all.high - all.low, 0.0);
}

} // namespace

double spread_of(const std::vector<double>& values) {
    const auto range = bounds_of(values);
    return std::max(range.high - range.low, 0.0);
}

bool varies(const std::vector<double>& values) { return spread_of(values) > beyond_rounding * peak_of(values); }

std::optional<sigmoid> find_sigmoid(const std::vector<double>& x, const std::vector<double>& y, bool is_fraction) {
    constexpr double residue = 1e-8; // what settling leaves of a state that tends to 0
    if (y.size() < 4 || !varies(y) || (is_fraction && spread_of(y) < residue)) return {};
    if (const auto plateaus = boltzmann_plateaus(y)) return halfway_between(x, y, *plateaus);
    const auto range = bounds_of(y);
    if (is_fraction && range.low < 0.5 && range.high > 0.5 && range.high < 1 + beyond_rounding)
        return halfway_between(x, y, {0, 1});
    return levels_off(y) ? halfway_between(x, y, range) : std::nullopt;
}

std::optional<summit> find_summit(const std::vector<double>& x, const std::vector<double>& y) {
    const auto k = static_cast<std::size_t>(std::ranges::find(y, bounds_of(y).high) - y.begin());
    if (k == y.size()) return {};
    const double bend = k > 0 && k + 1 < y.size() ? y[k - 1] - 2 * y[k] + y[k + 1] : 0;
    if (!(bend < 0)) return summit{x[k], y[k]};
    const double shift = (y[k - 1] - y[k + 1]) / (2 * bend);
    return summit{x[k] + shift * (x[k + 1] - x[k]), y[k] - bend * shift * shift / 2};
}

std::optional<transient> find_transient(const std::vector<double>& t, const std::vector<double>& y) {
    const double size = peak_of(y);
    if (size == 0) return {};
    const auto top = static_cast<std::size_t>(
        std::ranges::find_if(y, [&](double value) { return std::abs(value) == size; }) - y.begin());
    const auto time_at = [&](double share, std::size_t k) {
        return k == 0 ? t[0] : std::lerp(t[k - 1], t[k], (share * y[top] - y[k - 1]) / (y[k] - y[k - 1]));
    };
    const auto risen_to = [&](double share) {
        std::size_t k = 0;
        while (!(y[k] / y[top] >= share)) ++k;
        return time_at(share, k);
    };
    const auto fallen_to = [&](double share) {
        for (auto k = top; k < y.size(); ++k) {
            if (y[k] / y[top] <= share) return time_at(share, k);
        }
        return no_value;
    };
    return transient{y[top], t[top], risen_to(0.9) - risen_to(0.1), fallen_to(1 / std::numbers::e) - t[top],
                     (fallen_to(end_of_tail) - fallen_to(10 * end_of_tail)) / std::numbers::ln10};
}

void crop_to_activity(std::vector<support::curve>& curves) {
    constexpr double at_rest = 0.005, margin = 1.3;
    const double tolerance = at_rest * height_of(curves);
    double end = 0;
    for (const auto& c: curves) {
        auto k = c.y.size();
        while (k > 0 && std::abs(c.y[k - 1] - c.y.back()) <= tolerance) --k;
        if (k > 0) end = std::max(end, margin * c.x[k - 1]);
    }
    for (auto& c: curves) {
        if (end <= 0) break;
        c.x.erase(std::ranges::upper_bound(c.x, end), c.x.end());
        c.y.resize(c.x.size());
    }
}

void drop_redundant_points(std::vector<support::curve>& curves) {
    const double tolerance = 1e-3 * height_of(curves);
    for (auto& c: curves) {
        // Each stretch of finite values is thinned by itself, and one point stays in each gap.
        std::vector<bool> kept(c.y.size());
        for (std::size_t first = 0, last = 0; first < c.y.size(); first = ++last) {
            const bool is_finite = std::isfinite(c.y[first]);
            while (last + 1 < c.y.size() && std::isfinite(c.y[last + 1]) == is_finite) ++last;
            kept[first] = kept[last] = true;
            if (is_finite) keep_corners(c, first, last, tolerance, kept);
        }
        support::curve thinned{c.label, {}, {}, c.is_dashed};
        for (std::size_t k = 0; k < kept.size(); ++k) {
            if (!kept[k]) continue;
            thinned.x.push_back(c.x[k]);
            thinned.y.push_back(c.y[k]);
        }
        c = std::move(thinned);
    }
}

} // namespace mechcheck::suites::characterising
