#pragma once

// Follows the clamp trials for hours of simulated time in a few dozen calls. Each leap takes the mechanism's own step,
// linearised, thousands of times over, and is kept only if the real step agrees with the linear one where it lands.

#include <memory>

#include "suites/dynamics/clamp_trials.hpp"

namespace mechcheck::suites {

struct long_run {
    static constexpr double horizon = 1e7;     // [ms] enough for a time constant of five minutes to show
    static constexpr double fed_horizon = 1e3; // [ms] no cell stays depolarised for longer

    // All trials at once, each at its own time.
    struct frame {
        std::vector<double> times; // [ms]
        audited_host::snapshot memory;
        std::vector<double> outputs; // by output, and then by trial
    };

    enum class ending { horizon, repeats, open, exploded, not_finite };

    std::shared_ptr<clamp_trials> trials;
    std::vector<std::size_t> variables; // of the cells' memory: those that move and can reach an output
    std::vector<frame> frames;
    std::vector<ending> endings; // by trial

    const clamp_trial& trial(std::size_t k) const { return (*trials)[k]; }
    audited_host& cells() const { return trials->cells; }
    std::size_t width() const { return endings.size(); }
    double variable(const frame& f, std::size_t v, std::size_t trial) const { return f.memory[v * width() + trial]; }
    double output(const frame& f, std::size_t n, std::size_t trial) const { return f.outputs[n * width() + trial]; }

    // [ms] the least time after which a trial ended so, if any did.
    std::optional<double> shortest_reach(ending) const;
};

// With the usual dt, and with one so short that the method of integration plays no part.
const long_run& usual_long_run(subject&);
const long_run& fine_long_run(subject&);

// Runs the trials without leaps until a little after `time_ms`. Returns the first time at which `is_bad` holds.
std::optional<double> confirm_step_by_step(subject&, double time_ms,
                                           const std::function<bool(const audited_host&)>& is_bad);

} // namespace mechcheck::suites
