#include "reference_sim/cable/morphology.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>

namespace mechcheck::sim {

morphology::morphology(const std::vector<segment>& segments) {
    std::vector<int> children(segments.size()), branch_of(segments.size());
    for (const auto& s: segments) {
        if (s.parent >= 0) ++children[s.parent];
    }
    for (std::size_t k = 0; k < segments.size(); ++k) {
        const auto& s = segments[k];
        const bool continues = s.parent >= 0 && children[s.parent] == 1;
        branch_of[k] = continues ? branch_of[s.parent] : branch_count();
        if (!continues) branches_.push_back({s.parent >= 0 ? branch_of[s.parent] : -1, 0, {}});
        branches_[branch_of[k]].length += s.length;
        branches_[branch_of[k]].segments.push_back(s);
    }
}

morphology morphology::cylinder(double length_um, double radius_um) {
    return morphology({segment{-1, length_um, radius_um, radius_um, 1}});
}

// Sums `measure` over the pieces of the segments that lie between two positions.
template <typename Measure>
double morphology::integrate(int branch, double from, double to, Measure measure) const {
    const auto& b = branches_[branch];
    double total = 0, start = 0;
    for (const auto& s: b.segments) {
        const double begin = std::max(from * b.length - start, 0.0), end = std::min(to * b.length - start, s.length);
        if (end > begin) {
            const auto radius = [&](double x) { return std::lerp(s.proximal_radius, s.distal_radius, x / s.length); };
            total += measure(segment{s.parent, end - begin, radius(begin), radius(end), s.tag});
        }
        start += s.length;
    }
    return total;
}

double morphology::area(int branch, double from, double to, std::optional<int> tag) const {
    return integrate(branch, from, to, [&](const segment& s) {
        if (tag && *tag != s.tag) return 0.0;
        const double slant = std::hypot(s.length, s.distal_radius - s.proximal_radius);
        return std::numbers::pi * (s.proximal_radius + s.distal_radius) * slant;
    });
}

double morphology::resistance_factor(int branch, double from, double to) const {
    const double magnitude = integrate(branch, std::min(from, to), std::max(from, to), [](const segment& s) {
        return s.length / (std::numbers::pi * s.proximal_radius * s.distal_radius);
    });
    return to < from ? -magnitude : magnitude;
}

} // namespace mechcheck::sim
