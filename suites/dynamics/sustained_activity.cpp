#include "suites/dynamics/sustained_activity.hpp"

#include <cmath>

#include <fmt/format.h>

#include "suites/clamp/survey.hpp"
#include "suites/dynamics/cell_batch.hpp"
#include "suites/findings/wording.hpp"

namespace mechcheck::suites {
namespace {

struct activity {
    int interval = 0; // [ms] between events, and between the cell's spikes; 0 for none
    float weight = 0;
    bool is_fed = false;
    bool is_usual = true;
};

constexpr double active_time = 1e4;  // [ms]
constexpr double absurd_size = 1e12; // of an output, in any unit

std::vector<activity> activities_for(const subject& s) {
    std::vector<activity> all;
    if (s.info().receives(abi::callback::apply_events))
        all = {{20, 0.02F}, {100, 0.02F}, {.interval = 20, .weight = 0.3F, .is_usual = false}};
    if (std::ranges::any_of(s.info().ions, is_pool_of)) all.push_back({.is_fed = true, .is_usual = false});
    return all;
}

// A cell at rest for each activity.
class active_cells {
public:
    active_cells(subject& s, std::vector<activity> given): activities_(std::move(given)), batch_(s, make_sites(s)) {
        batch_.initialise();
        for (std::size_t k = 0; k < activities_.size(); ++k)
            batch_.cells[k].feeder = activities_[k].is_fed ? usual_feeder : 0;
    }

    outcome run(double dt_ms) {
        outcomes all;
        std::vector<bool> has_broken(activities_.size());
        const long steps_per_ms = std::lround(1 / dt_ms), steps = std::lround(active_time / dt_ms);
        for (long step = 0; step < steps && all.gravest().status != status::fail; ++step) {
            for (std::uint32_t k = 0; k < activities_.size(); ++k) {
                const long period = activities_[k].interval * steps_per_ms;
                if (period > 0 && step % period == 0) batch_.events.push_back({k, activities_[k].weight});
                if (period > 0 && step % period == 2 * steps_per_ms) batch_.spikes.push_back(k);
            }
            batch_.step(dt_ms);
            for (auto q: batch_.outputs()) {
                for (std::size_t k = 0; k < activities_.size(); ++k) {
                    if (has_broken[k] || std::abs(batch_.values(q)[k]) < absurd_size) continue;
                    has_broken[k] = true;
                    all.add(report(k, q, static_cast<double>(step) * dt_ms));
                }
            }
        }
        return all.gravest();
    }

private:
    layout make_sites(subject& s) const {
        auto sites = cells_side_by_side(s, survey_of(s).nominal, activities_.size());
        for (auto& at: sites.sites)
            at.membrane.voltage = std::clamp(resting_voltage, s.settings().voltage.low, s.settings().voltage.high);
        return sites;
    }

    outcome report(std::size_t k, std::size_t q, double time_ms) {
        const auto& given = activities_[k];
        const double value = batch_.values(q)[k];
        evidence facts{{batch_.quantity(q).name, batch_.quantity(q).unit},
                       std::isfinite(value) ? claim::bounded : claim::finite,
                       value,
                       {},
                       batch_.conditions_of(k, given.is_fed ? experiment::company : experiment::clamp)};
        facts.under.time = time_ms;
        facts.under.step = static_cast<int>(time_ms / usual_dt);
        const bool hears_spikes = !batch_.fixture().shared().time_since_spike.empty();
        auto& cell = facts.under.instances.front();
        for (int ms = 0; given.interval > 0 && ms <= time_ms; ms += given.interval) {
            cell.events.push_back({1.0 * ms, given.weight});
            if (hears_spikes) cell.spikes.push_back(ms + 2);
        }
        const auto how = given.is_fed ? "fed by a channel all the time"
                                      : fmt::format("with events of weight {:.2g}{} at {} Hz", given.weight,
                                                    hears_spikes ? " and spikes" : "", 1000 / given.interval);
        const auto found = with_fix(
            fail(facts, fmt::format("At rest, {}, {} after {}.", how, describe_effect(facts), duration(time_ms))),
            "Look for a variable that each event, spike or influx moves further, and give it a limit or let it "
            "recover.");
        return given.is_usual ? found : as_warning(found);
    }

    std::vector<activity> activities_;
    cell_batch batch_;
};

} // namespace

outcome survives_sustained_activity(subject& s) {
    constexpr double long_dt = 0.25; // [ms] a tenth of the cost; what breaks with it is run again with the usual one
    const auto activities = activities_for(s);
    if (activities.empty() || !active_cells(s, activities).run(long_dt).is_finding()) return pass();
    return active_cells(s, activities).run(usual_dt);
}

} // namespace mechcheck::suites
