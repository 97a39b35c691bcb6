#include "reports/results/curve_changes.hpp"

#include <algorithm>
#include <cmath>

#include <fmt/format.h>

#include "reports/text/figure_text.hpp"

namespace mechcheck::reports {
namespace {

using suites::characteristics;

// Less is within the accuracy of the figures.
constexpr double least_shift = 0.045;  // [mV]
constexpr double least_change = 0.005; // relative

const characteristics::figure* same_figure(const characteristics& side, const characteristics::figure& wanted) {
    const auto found = std::ranges::find_if(side.figures, [&](const auto& f) {
        return f.topic == wanted.topic && f.of == wanted.of && f.name == wanted.name && f.unit == wanted.unit;
    });
    return found == side.figures.end() ? nullptr : &*found;
}

// Empty if it stayed.
std::string describe_move(const characteristics::figure& was, double now) {
    const double distance = std::abs(now - was.value);
    const auto ends = fmt::format("from {} to {}", figure_value(was.value, was.unit), figure_value(now, was.unit));
    if (was.unit == "mV") {
        if (distance < least_shift) return {};
        const bool is_whole_tenths = std::lround(100 * distance) % 10 == 0;
        return fmt::format("moved by {:.{}f} mV, {}", distance, is_whole_tenths ? 1 : 2, ends);
    }
    if (distance <= least_change * std::abs(was.value)) return {};
    if (!(now / was.value > 0) || was.value == 0) return "went " + ends;
    return fmt::format("{} by {:.1f} %, {}", now / was.value > 1 ? "grew" : "shrank",
                       100 * distance / std::abs(was.value), ends);
}

// A line for each. The place of a broad maximum is too uncertain to count.
std::string moved_figures(const characteristics& before, const characteristics& after) {
    std::string lines;
    for (const auto& was: before.figures) {
        const auto* now = same_figure(after, was);
        if (was.name.ends_with("_at")) continue;
        const auto move = now ? describe_move(was, now->value)
                              : fmt::format("was {}, and now there is none", figure_value(was.value, was.unit));
        if (!move.empty()) lines += fmt::format("{}: {} {}.\n", was.of, figure_label(was.name), move);
    }
    return lines;
}

bool looks_the_same(const support::curve& a, const support::curve& b, bool is_log) {
    constexpr double visible = 1e-3; // of the curve's size
    double size = 0;
    for (double y: a.y) size = std::max(size, std::abs(y));
    const auto near = [&](double p, double q) {
        return std::abs(p - q) <= visible * (is_log ? std::abs(p) : size) || (std::isnan(p) && std::isnan(q));
    };
    return a.x == b.x && std::ranges::equal(a.y, b.y, near);
}

// The curves that changed, each followed by its old version.
support::plot overlay(const support::plot& before, support::plot after) {
    std::vector<support::curve> curves;
    for (auto& now: after.curves) {
        const auto was = std::ranges::find(before.curves, now.label, &support::curve::label);
        if (was != before.curves.end() && looks_the_same(*was, now, after.is_log_y)) continue;
        curves.push_back({now.label + " now", std::move(now.x), std::move(now.y)});
        if (was != before.curves.end()) curves.push_back({was->label + " before", was->x, was->y, true});
    }
    after.curves = std::move(curves);
    return after;
}

std::vector<support::plot> overlays(const characteristics& before, const characteristics& after) {
    std::vector<support::plot> plots;
    for (const auto& section: after.sections) {
        const auto old_section = std::ranges::find(before.sections, section.title, &characteristics::section::title);
        if (old_section == before.sections.end()) continue;
        for (const auto& plot: section.plots) {
            const auto old_plot = std::ranges::find_if(old_section->plots, [&](const auto& other) {
                return other.title == plot.title && other.y_label == plot.y_label;
            });
            if (old_plot == old_section->plots.end()) continue;
            if (auto both = overlay(*old_plot, plot); !both.curves.empty()) plots.push_back(std::move(both));
        }
    }
    return plots;
}

} // namespace

void explain_by_curves(const mechanism_report& before, const mechanism_report& after, mechanism_comparison& result) {
    auto found = std::ranges::find(result.changes, change::area::behaviour, &change::what);
    if (!before.characteristics || !after.characteristics) {
        if (found != result.changes.end())
            result.not_compared.emplace_back("The record has no curves, so their figures were not compared.");
        return;
    }
    if (after.characteristics->sections.empty()) return; // it cannot be run, which the change says
    const auto moves = moved_figures(*before.characteristics, *after.characteristics);
    if (found == result.changes.end()) {
        if (moves.empty()) return;
        found = result.changes.insert(found, {change::area::behaviour, false, "The clamp traces do not show this."});
    }
    found->message.insert(0, moves);
    found->overlays = overlays(*before.characteristics, *after.characteristics);
}

} // namespace mechcheck::reports
