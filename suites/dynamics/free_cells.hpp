#pragma once

// The mechanism in leaky cells with current steps and trains of events, where its current acts back on its input.

#include "suites/subject.hpp"

namespace mechcheck::suites {

inline constexpr double physiological_limit = 200; // [mV] beyond every reversal potential

struct excursion {
    evidence facts; // the first output that is not finite, or else the extreme voltage
    support::plot course;
    bool has_run_away = false; // the voltage passed the limit, also if a NaN followed
};

// Empty if all stays finite, and the voltage within the limit but for moments, as when a spike is reset.
std::vector<excursion> find_excursions(subject&);

// Whether its current is the same at any voltage. That of a point mechanism may also have a fixed shunt beside it.
bool is_like_an_electrode(subject&);

} // namespace mechcheck::suites
