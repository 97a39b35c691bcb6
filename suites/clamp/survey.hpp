#pragma once

// A first look at a mechanism: which values wake it, what it writes, and which state it carries.

#include "suites/clamp/patch.hpp"

namespace mechcheck::suites {

// What a first look at a mechanism shows, which most rules build on.
struct survey {
    // The defaults or configured values, with as few zeros moved as it takes to wake every output.
    parameter_values nominal;

    // No zeros, and different for each instance. For rules that compare the mechanism with itself.
    parameter_values varied;

    bool mostly_finite = false;
    std::vector<bool> writes; // by shared quantity
};

const survey& survey_of(subject&);

// The defaults or configured values. A parameter without either gets 1.
parameter_values given_values(const subject&);

inline constexpr double just_off_zero = 0.001;

// A small value that a parameter with the default 0 may take.
double off_zero(const subject&, const abi::field_info&);

// The plain layout with varied parameters: where most rules start.
layout varied_sites(subject&, std::size_t count = 8);

// Which state variables, by variable and then by instance, affect their own next value in the
// patch's present step. The others are scratch, which advance_state recomputes.
std::vector<bool> find_carried_state(patch&);

// By state variable: whether any instance carries it and it ever changes.
const std::vector<bool>& dynamic_states(subject&);

} // namespace mechcheck::suites
