// What one pairing of an event and a spike leaves behind.

#include <algorithm>
#include <cmath>
#include <numeric>

#include <fmt/format.h>

#include "suites/characteristics/experiments.hpp"
#include "suites/characteristics/shapes.hpp"
#include "support/wording.hpp"

namespace mechcheck::suites::characterising {
namespace {

// [ms] closer together where the change is steep.
std::vector<double> pairing_lags() {
    std::vector<double> lags{0.1};
    for (int ms = 1; ms <= 100; ms += ms < 20 ? 1 : ms < 50 ? 2 : 5) lags.push_back(ms);
    return lags;
}

// Instance k gets its event lags[k] before its spike, and instance n + k as long after it. The last gets no spike.
void pair_up(const study& s, clamp_rig& rig, const std::vector<double>& lags) {
    constexpr double dt = 0.05; // [ms]
    const auto n = static_cast<std::uint32_t>(lags.size());
    std::vector<std::uint32_t> event_first(n), spike_first(n);
    std::iota(event_first.begin(), event_first.end(), 0);
    std::iota(spike_first.begin(), spike_first.end(), n);
    event_first.push_back(2 * n);
    rig.deliver_event(event_first, event_weight);
    rig.report_spike(spike_first);
    for (std::uint32_t k = 0; k < n; ++k) {
        rig.hold(lags[k] - (k > 0 ? lags[k - 1] : 0), s.paced(dt, 0));
        rig.report_spike({k});
        rig.deliver_event({n + k}, event_weight);
    }
}

std::vector<double> peaks_after_event(const study& s, clamp_rig& rig) {
    constexpr double window = 200; // [ms]
    const auto before = rig.read_all()[total_current];
    std::vector<std::uint32_t> all(rig.width());
    std::iota(all.begin(), all.end(), 0);
    rig.deliver_event(all, event_weight);
    std::vector<double> peaks(rig.width());
    const auto track = [&](double /*time*/) {
        for (auto k: all) peaks[k] = std::max(peaks[k], std::abs(rig.read(total_current, k) - before[k]));
        return true;
    };
    track(0);
    rig.hold(window, s.paced(1e-3, 0.05), track);
    return peaks;
}

// Against the spike's time minus the event's, with a gap at 0.
support::curve against_timing(std::string label, const std::vector<double>& lags, const std::vector<double>& values) {
    support::curve c{std::move(label), {}, {}};
    const auto add = [&](double lag, double value) {
        c.x.push_back(lag);
        c.y.push_back(value - values.back());
    };
    for (auto k = lags.size(); k-- > 0;) add(-lags[k], values[lags.size() + k]);
    add(0, not_measured);
    for (std::size_t k = 0; k < lags.size(); ++k) add(lags[k], values[k]);
    return c;
}

void add_window(study& s, const char* side, const std::vector<double>& lags, const std::vector<double>& changes) {
    const auto shape = find_transient(lags, changes);
    if (!shape) return;
    s.add_figure("spike timing", side, "largest_change", shape->peak, "%");
    s.add_figure("spike timing", side, "window", shape->decay_time, "ms");
}

} // namespace

void describe_spike_timing(study& s) {
    constexpr double pause = 5000, unnoticeable = 1e-9; // [ms], and a change
    const auto lags = pairing_lags();
    auto rig = s.rig(std::vector(2 * lags.size() + 1, cell_for_events(s)));
    pair_up(s, rig, lags);
    rig.hold(pause, s.paced(1e-3, 0.05));
    const auto lasting = rig.read_all();
    auto changes = peaks_after_event(s, rig);
    const double unpaired = changes.back();
    for (double& change: changes) change = 100 * (change / unpaired - 1);

    const std::string x_label = "spike time − event time [ms]";
    std::vector<support::plot> plots;
    if (peak_of(changes) > unnoticeable) {
        plots.push_back(
            {x_label, "change [%]", {against_timing("peak of i", lags, changes)}, false, "The next response"});
        const auto middle = changes.begin() + std::ssize(lags);
        add_window(s, "event first", lags, {changes.begin(), middle});
        add_window(s, "spike first", lags, {middle, changes.end() - 1});
    }
    else {
        s.note(fmt::format("One pairing of an event and a spike does not change the response {:g} s later.",
                           pause / 1000));
    }
    for (auto v: s.variables(observable::role::state)) {
        const auto& name = s.variable(v).name;
        if (spread_of(lasting[v]) > unnoticeable)
            plots.push_back({x_label,
                             axis_label("change", s.variable(v).unit),
                             {against_timing(name, lags, lasting[v])},
                             false,
                             name});
    }
    s.add_section("Spike timing",
                  fmt::format("{:g} s after one pairing of an event with a spike of the cell, compared with the event "
                              "alone. The shortest lag is {:g} ms, and the window is the time in which the change "
                              "falls to 1/e.",
                              pause / 1000, lags.front()),
                  std::move(plots));
}

} // namespace mechcheck::suites::characterising
