#pragma once

// From the terms of evidence to what Arbor offers: protocols that it can run, and probes for quantities.

#include "suites/experiments/cells.hpp"
#include "suites/witness/plan.hpp"

namespace mechcheck::suites::witness {

using single_cv::usual_area;

inline constexpr double usual_diameter = 10;   // [µm]
inline constexpr double usual_voltage = -65;   // [mV]
inline constexpr int long_run_steps = 400'000; // [steps] 10 s, which Arbor takes in under a second
inline constexpr int longest_run = 3'000'000;  // [steps] 75 s, for a fault that shows in no other way

// The protocol without what only a fabricated ppack can have, such as a set state.
protocol in_arbor(const subject&, protocol);

// Each cell starts where its clamp would end.
protocol without_jumps(protocol);

// Whether a script can give all the protocol's stimuli.
bool can_be_scripted(const protocol&);

// First one for each voltage of the clamp, from the last back, and then the protocol with its own course and dt.
std::vector<protocol> protocols_of(const subject&, const conditions&, int most_steps = long_run_steps);

// For evidence that names no instance: one cell, taken from rest to each of some voltages, after an event.
std::vector<protocol> usual_protocols(subject&, int steps);

// The probed cell and its peers, without the others.
inline protocol only_probed_cell(const protocol& whole) { return measured_part(whole, HUGE_VAL); }

// A quantity, as a sum of probes.
struct reading {
    std::string name;
    std::string unit;
    std::vector<std::pair<probe, double>> probes; // with their factors
    bool is_reversal = false; // Arbor had no probe for that before 0.12, so it is read off a channel's current

    bool is(probe::kind what) const { return !is_reversal && probes.front().first.what == what; }
    bool can_read(const protocol&) const;
    side of(const protocol&, std::string variable = "trace", std::string phrase = {}) const;
};

// Unset if Arbor has no probe for it.
std::optional<reading> reading_of(const subject&, const std::string& quantity);

// For a fault that spreads: the quantity and every output. State comes last, because a fix may rename it.
std::vector<reading> readings_from(const subject&, const std::string& quantity);

// a + factor * b, under a's name.
side add_scaled(side a, double factor, const side& b);

} // namespace mechcheck::suites::witness
