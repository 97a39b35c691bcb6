#pragma once

// A host as the experiments for curves use it: in the units of NMODL, and with steps that grow while nothing happens.

#include <functional>
#include <limits>

#include "suites/experiments/cells.hpp"

namespace mechcheck::suites::characterising {

inline constexpr double not_measured = std::numeric_limits<double>::quiet_NaN();

// Values by variable, and then by instance or by sample.
using readings = std::vector<std::vector<double>>;

// Something that can be read off an instance. All rigs of a mechanism have the same list.
struct observable {
    enum class role { total_current, ion_current, nonspecific_current, concentration, potential, state };

    std::string name;
    std::string unit;
    role what = role::state;
    single_cv::probe probe = {};

    bool is_current() const { return what <= role::nonspecific_current; }
};

inline constexpr std::size_t total_current = 0; // its place in that list

// Under a constant clamp the fast processes die out first, so steps may grow with the time since the last change.
struct pace {
    double first_step;                                             // [ms]
    double growth;                                                 // a step's share of that time
    double longest_step = std::numeric_limits<double>::infinity(); // [ms]
};

class clamp_rig {
public:
    clamp_rig(const subject&, protocol);

    std::size_t width() const { return width_; }
    const std::vector<observable>& observables() const { return observables_; }
    double read(std::size_t variable, std::size_t instance) const;
    readings read_all() const;
    double& state(std::size_t variable, std::size_t instance);

    // These take effect with the next call of disturb().
    void set_voltage(std::size_t instance, double mV);
    void set_ion_current(std::size_t instance, std::size_t ion, double density) {
        cells_.impose_current(ion, instance, density);
    }

    // Brings the currents up to date after a change, and makes the steps short again.
    void disturb();

    void deliver_event(const std::vector<std::uint32_t>& instances, double weight);
    void report_spike(const std::vector<std::uint32_t>& instances);

    void step(double dt_ms);

    // Calls `goes_on` after each step with the time so far [ms], and stops early if that returns false.
    void hold(double duration_ms, const pace&, const std::function<bool(double)>& goes_on = {});

    // Puts state, concentrations and voltages back after `experiment`.
    void without_lasting_effect(const std::function<void()>& experiment);

private:
    std::size_t width_; // without the copies that fill a SIMD block
    single_cv::host cells_;
    std::vector<observable> observables_;
    bool is_pool_;
    double current_scale_;   // from the shared arrays to the unit that NMODL uses
    double undisturbed_ = 0; // [ms]
};

} // namespace mechcheck::suites::characterising
