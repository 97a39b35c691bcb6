#pragma once

// Traces under voltage clamp that can be stored, and how two sets of them differ.

#include <optional>
#include <string>
#include <vector>

#include "support/plot.hpp"

namespace mechcheck::suites {

// A mechanism's response to a fixed family of voltage steps, as data that can be stored and compared.
struct behaviour {
    struct variable {
        std::string name;
        std::string unit;
        bool is_state = false;
        std::vector<std::vector<double>> sweeps;
    };

    std::string failure;             // why there are no traces, if so
    double interval = 0;             // [ms] between samples
    std::vector<std::string> sweeps; // the conditions of each, in words
    std::vector<variable> variables;

    // Why the sweeps with other parameter values broke, if so. They then hold the usual values.
    std::string failure_when_varied = {};

    // The traces are then one of many that the mechanism can give.
    bool reads_unset_memory = false;
};

struct behaviour_change {
    std::string message; // names the first time and variable that differ
    double size = 0;     // the largest difference, relative to the variable's peak
    std::optional<support::plot> plot;
    bool is_repair = false; // the first does not run, and the second does
};

struct side_names {
    std::string first;
    std::string second;
};

// State variables are compared only where both have them; a shared array that one leaves alone counts as 0.
std::optional<behaviour_change> compare_behaviour(const behaviour&, const behaviour&, double tolerance,
                                                  const side_names&);

// What compare_behaviour() cannot compare, and why, in a sentence; empty if it compares everything.
std::string describe_gaps(const behaviour&, const behaviour&);

// The root-mean-square difference, relative to the peak, of the variable where that is largest.
std::pair<double, std::string> rms_distance(const behaviour&, const behaviour&);

} // namespace mechcheck::suites
