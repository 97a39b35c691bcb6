#pragma once

// How a port's names and units relate to those of its original.

#include <map>
#include <string>

namespace mechcheck::suites::neuron {

// Rounded constants, such as a Faraday constant of 96520, stay below this. A half-activation that is off by 0.3 mV,
// or a rate that is off by 2.5 %, gives four times as much or more.
inline constexpr double usual_tolerance = 2e-3;

struct parameter_mapping {
    std::string original;
    double scale = 1; // the port's value over the original's
};

struct mapping {
    std::string original = {};                                // empty for the port's own name
    std::map<std::string, parameter_mapping> parameters = {}; // by the port's name
    double weight_scale = 1;                                  // the port's event weight over the original's
    double tolerance = usual_tolerance;                       // of the largest magnitude in a phase of a sweep
    std::string place = {};                                   // in the configuration
    bool has_original = true;

    parameter_mapping of(const std::string& name) const {
        const auto found = parameters.find(name);
        return found == parameters.end() ? parameter_mapping{name} : found->second;
    }
};

} // namespace mechcheck::suites::neuron
