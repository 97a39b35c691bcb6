#include "suites/dynamics/sustained_activity.hpp"

#include <cmath>

#include <fmt/format.h>

#include "suites/clamp/survey.hpp"
#include "suites/experiments/cells.hpp"
#include "support/wording.hpp"

namespace mechcheck::suites {
namespace {

struct activity {
    int interval = 0; // [ms] between events, and between the cell's spikes; 0 for none
    double weight = 0;
    bool is_fed = false;
    bool is_usual = true;
};

constexpr double active_time = 1e4;  // [ms]
constexpr double absurd_size = 1e12; // of an output, in any unit

std::vector<activity> activities_for(const subject& s) {
    std::vector<activity> all;
    if (s.info().receives(abi::callback::apply_events))
        all = {{20, 0.02}, {100, 0.02}, {.interval = 20, .weight = 0.3, .is_usual = false}};
    if (has_pool(s)) all.push_back({.is_fed = true, .is_usual = false});
    return all;
}

// A cell at rest for each activity.
protocol active_cells(subject& s, const std::vector<activity>& activities, double dt_ms) {
    auto p = varied_cells(s, survey_of(s).nominal, activities.size());
    p.dt = dt_ms;
    for (auto& c: p.cells) c.voltage = std::clamp(resting_voltage, s.settings().voltage.low, s.settings().voltage.high);
    for (std::size_t k = 0; k < activities.size(); ++k) {
        if (activities[k].is_fed) open_channels(s, p.cells[k], usual_channel);
        for (int ms = 0; activities[k].interval > 0 && ms < active_time; ms += activities[k].interval) {
            p.cells[k].instances.front().events.push_back({1.0 * ms, activities[k].weight});
            if (s.info().receives(abi::callback::post_event)) p.cells[k].spikes.push_back(ms + 2);
        }
    }
    return p;
}

outcome report_breakdown(const activity& given, const evidence& facts) {
    const auto how = given.is_fed
                         ? "fed by a channel all the time"
                         : fmt::format("with events of weight {:.2g}{} at {} Hz", given.weight,
                                       facts.under.cell().spikes.empty() ? "" : " and spikes", 1000 / given.interval);
    const auto found = with_fix(
        fail(facts, fmt::format("At rest, {}, {} after {}.", how, describe_effect(facts), duration(facts.under.time))),
        "Look for a variable that each event, spike or influx moves further, and give it a limit or let it recover.");
    return given.is_usual ? found : as_warning(found);
}

outcome run_activities(subject& s, const std::vector<activity>& activities, double dt_ms) {
    audited_host cells(s, active_cells(s, activities, dt_ms));
    outcomes all;
    std::vector<bool> has_broken(activities.size());
    for (int step = 0; step * dt_ms < active_time && all.gravest().status != status::fail; ++step) {
        cells.step(dt_ms);
        for (auto q: cells.outputs()) {
            for (std::size_t k = 0; k < activities.size(); ++k) {
                const double value = cells.values(q)[k];
                if (has_broken[k] || std::abs(value) < absurd_size) continue;
                has_broken[k] = true;
                const auto kind = activities[k].is_fed ? experiment::company : experiment::clamp;
                all.add(report_breakdown(activities[k], {{cells.quantity(q).name, cells.quantity(q).unit},
                                                         std::isfinite(value) ? claim::bounded : claim::finite,
                                                         value,
                                                         {},
                                                         conditions_of(s, cells.protocol(), k, step * dt_ms, kind)}));
            }
        }
    }
    return all.gravest();
}

} // namespace

outcome survives_sustained_activity(subject& s) {
    constexpr double long_dt = 0.25; // [ms] a tenth of the cost; what breaks with it is run again with the usual one
    const auto activities = activities_for(s);
    if (activities.empty() || !run_activities(s, activities, long_dt).is_finding()) return pass();
    return run_activities(s, activities, usual_dt);
}

} // namespace mechcheck::suites
