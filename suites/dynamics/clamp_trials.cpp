#include "suites/dynamics/clamp_trials.hpp"

#include <cmath>

#include <fmt/format.h>

#include "suites/clamp/survey.hpp"
#include "suites/dynamics/influence.hpp"
#include "suites/findings/wording.hpp"

namespace mechcheck::suites {
namespace {

constexpr double smallest_state = 1e-3; // stands in for the size of a variable that is 0

// Voltage `k` of `count` that span the configured range.
double spanning_voltage(const subject& s, std::size_t k, std::size_t count) {
    return voltage_across_range(s, static_cast<double>(k % count) / static_cast<double>(count - 1));
}

} // namespace

layout clamp_trials::make_sites(subject& s) {
    auto sites = cells_side_by_side(s, survey_of(s).nominal, count);
    const auto range = s.settings().voltage;
    for (auto& at: sites.sites) {
        at.membrane.voltage = at.id < jumps_from_rest ? std::clamp(resting_voltage, range.low, range.high)
                                                      : spanning_voltage(s, at.id, first_nudged - jumps_from_rest);
    }
    return sites;
}

clamp_trials::clamp_trials(subject& s, double dt_ms): batch(s, make_sites(s)), subject_(s) {
    constexpr double channels_open = -45; // [mV]
    const bool has_pool = std::ranges::any_of(s.info().ions, is_pool_of);
    batch.initialise();
    for (std::size_t k = 0; k < batch.width(); ++k) {
        auto& cell = batch.cells[k];
        if (k < jumps_from_rest) cell.clamp = spanning_voltage(s, k, jumps_from_rest);
        else if (k < first_nudged) cell.clamp = spanning_voltage(s, k + 3, first_nudged - jumps_from_rest);
        if (has_pool && k % 2 && !is_nudged(k) && *cell.clamp > channels_open) cell.feeder = usual_feeder;
    }
    batch.step(dt_ms);
    elapsed = dt_ms;
    if (s.info().receives(abi::callback::apply_events)) give_events(dt_ms);
    nudge_states();
}

// A short burst, of a weight that is usual for a conductance in µS.
void clamp_trials::give_events(double dt_ms) {
    constexpr int burst = 5;
    constexpr float weight = 0.02F;
    constexpr double interval = 1; // [ms]
    for (int n = 0; n < burst; ++n) {
        events_.push_back({elapsed, weight});
        for (std::uint32_t k = 0; k < batch.width(); ++k) {
            batch.events.push_back({k, weight});
            if (is_nudged(k)) batch.spikes.push_back(k);
        }
        const auto steps = n + 1 < burst ? std::lround(interval / dt_ms) : 1;
        for (long step = 0; step < steps; ++step) batch.step(dt_ms);
        elapsed += static_cast<double>(steps) * dt_ms;
    }
}

// Never across 0 or 1, beyond which a logistic variable or a gate has no meaning.
void clamp_trials::nudge_states() {
    const auto& known = influence_of(subject_);
    for (std::size_t v = 0; v < known.is_constant.size(); ++v) {
        for (auto k = first_nudged; k < batch.width() && !known.is_constant[v]; ++k) {
            double& x = batch.values(batch.memory()[v])[k];
            const double share = 0.01 * (1 + subject_.uniform("nudge", v, k));
            const double room = x > 0.5 && x <= 1 ? 1 - x : x;
            if (x == 0) x = share * smallest_state;
            else x += k % 2 ? -share * x : share * room;
        }
    }
    nudged_to_ = batch.save();
}

conditions clamp_trials::conditions_at(std::size_t trial, double time_ms) const {
    const bool has_company = std::ranges::any_of(subject_.info().ions,
                                                 [](const auto& ion) { return is_pool_of(ion) || ion.uses_diffusive; });
    auto under = batch.conditions_of(trial, has_company ? experiment::company : experiment::clamp);
    under.time = time_ms;
    under.step = static_cast<int>(std::min<double>(time_ms / usual_dt, std::numeric_limits<int>::max()));
    auto& given = under.instances.front();
    given.events = events_;
    for (std::size_t v = 0; is_nudged(trial) && v < subject_.info().states.size(); ++v) {
        if (influence_of(subject_).reaches_output[v] && !influence_of(subject_).is_constant[v])
            given.states.push_back({subject_.info().states[v].name, nudged_to_[v * batch.width() + trial]});
    }
    return under;
}

std::string clamp_trials::describe(std::size_t trial) const {
    const auto& m = batch.sites().sites[trial].membrane;
    auto text =
        fmt::format("At {:.0f} mV and {}", std::round(*batch.cells[trial].clamp) + 0.0, amount(m.temperature, "°C"));
    if (!events_.empty())
        text += fmt::format(", after {} events of weight {:.2g}", events_.size(), events_.front().value);
    if (is_fed(trial)) text += ", fed by a channel";
    return is_nudged(trial) ? text + ", after a nudge to its state" : text;
}

} // namespace mechcheck::suites
