#pragma once

// The cells in which a mechanism's long-term course is followed: held at each usual voltage after a jump, after
// events, after a nudge to its state, or while a channel feeds it.

#include "suites/experiments/cells.hpp"

namespace mechcheck::suites {

struct clamp_trial {
    enum class kind {
        jump_from_rest,
        jump_across, // from another of the usual voltages
        nudge        // no cell in Arbor is ever nudged, so only growth may be concluded from it
    };

    kind what = kind::jump_from_rest;
    double start = 0, held = 0; // [mV]
    bool is_fed = false;        // by a channel for each ion

    bool is_nudged() const { return what == kind::nudge; }
};

class clamp_trials {
public:
    // Initialises the cells and gives them their stimuli, with steps of `dt_ms`.
    clamp_trials(subject&, double dt_ms);

    const clamp_trial& operator[](std::size_t trial) const { return trials_[trial]; }

    // The trial that goes from rest to the voltage that is nearest to this one.
    std::size_t jump_from_rest_to(double mV) const;

    // A trial as evidence, at a time after its start.
    conditions conditions_at(std::size_t trial, double time_ms) const;

    // "At -20 mV and 22 °C, after 5 events"
    std::string describe(std::size_t trial) const;

    // [ms] while the stimuli were given.
    double elapsed() const { return cells.protocol().duration(); }

private:
    void nudge_states();

    subject& subject_;
    std::vector<clamp_trial> trials_;
    audited_host::snapshot nudged_to_;

public:
    audited_host cells; // one for each trial
};

} // namespace mechcheck::suites
