#pragma once

// From the terms of evidence to what Arbor offers: cells for conditions, and probes for quantities.

#include "suites/subject.hpp"
#include "suites/witness/plan.hpp"

namespace mechcheck::suites::witness {

inline constexpr double usual_area = 1000;    // [µm²] a point mechanism's weight is then 1 in every release
inline constexpr double usual_diameter = 10;  // [µm]
inline constexpr double usual_voltage = -65;  // [mV]
inline constexpr double weak_feeder = 1e-4;   // [S/cm²] an ordinary calcium channel's
inline constexpr int long_run = 400'000;      // [steps] 10 s, which Arbor takes in under a second
inline constexpr int longest_run = 3'000'000; // [steps] 75 s, for a fault that shows in no other way

// Arbor's clamp holds one voltage, so a protocol of several gives several models. The most faithful comes first.
std::vector<model> models_of(const subject&, const conditions&, int most_steps = long_run);

// For evidence that names no instance: one cell, taken from rest to each of some voltages, after an event.
std::vector<model> usual_models(subject&, int steps);

// The probed cell and its peers, without the others.
model only_probed_cell(const subject&, const model&);

// The same cell with nothing on it.
cell emptied(cell);

// A quantity, as a sum of probes.
struct reading {
    std::string name;
    std::string unit;
    std::vector<std::pair<probe, double>> probes; // with their factors
    bool is_reversal = false; // Arbor had no probe for that before 0.12, so it is read off a channel's current

    bool is(probe::kind what) const { return !is_reversal && probes.front().first.what == what; }
    bool can_read(const model&) const;
    side of(const model&, std::string variable = "trace", std::string phrase = {}) const;
};

// Unset if Arbor has no probe for it.
std::optional<reading> reading_of(const subject&, const std::string& quantity);

// For a fault that spreads: the quantity and every output. State comes last, because a fix may rename it.
std::vector<reading> readings_from(const subject&, const std::string& quantity);

// a + factor * b, under a's name.
side add_scaled(side a, double factor, const side& b);

} // namespace mechcheck::suites::witness
