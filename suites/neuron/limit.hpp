#pragma once

// Telling a difference of equations from one of integrators: only the first remains as dt shrinks on both sides.

#include "suites/neuron/protocols.hpp"

namespace mechcheck::suites::neuron {

enum class agreement {
    open,      // not decided yet
    agrees,    //
    differs,   //
    unsettled, // the difference had neither vanished nor settled at the smallest dt
    broke      // the original gave no usable values
};

struct sample_place {
    std::size_t sample = 0, output = 0, sweep = 0;
};

// One trial on both sides. The vectors are laid out as a recording's.
struct comparison {
    planned_trial plan; // at the last refinement that was run
    agreement verdict = agreement::open;
    std::string failure = {};            // if it broke
    std::vector<double> original = {};   // at that refinement
    std::vector<double> difference = {}; // the port's value less the original's, carried on to dt = 0
    std::vector<double> scale = {};      // what a difference is measured against
    sample_place worst = {};
    std::size_t undefined = 0; // samples where the original is not finite

    std::size_t worst_position() const { return position_in(plan.trial, worst.sample, worst.output, worst.sweep); }

    // The worst difference over its scale. Infinite if the port is not finite there.
    double size() const;
};

// Refines each trial until it is decided.
std::vector<comparison> compare_in_limit(const pairing&, const std::vector<planned_trial>&);

// For each value, the largest magnitude in its phase of its sweep; so a small response counts as much as a large one.
std::vector<double> scales_of(const trial&, const std::vector<double>& values);

} // namespace mechcheck::suites::neuron
