#pragma once

// The NEURON mechanism that a port is compared with. The harness supplies it.

#include <functional>

#include "suites/findings/outcome.hpp"
#include "suites/neuron/mapping.hpp"
#include "suites/neuron/trial.hpp"

namespace mechcheck::suites::neuron {

// What NEURON says of it.
struct description {
    std::string version; // of NEURON
    bool is_point = false;
    bool receives_events = false;
    bool has_tables = false;
    bool has_nonspecific_current = false;
    bool uses_geometry = false;
    bool needs_even_steps = false; // it keeps dt from INITIAL, or has an explicit method
    std::vector<std::string> ions = {};
    std::vector<std::string> reads = {}, writes = {}; // the ions' variables
    single_cv::value_table parameters = {};           // with their defaults
    std::vector<std::string> states = {};
};

inline outcome not_compared(const std::string& port, const std::string& reason) {
    return unchecked("It was not compared with NEURON. " + reason,
                     "Compare it by other means. If it has no original that NEURON can run like it, say so in the "
                     "configuration: {\"neuron\": {\"" +
                         port + "\": null}}.");
}

// Any protocol with one instance on each cell, and without spikes or additions to a diffusive concentration.
struct run_request {
    suites::protocol protocol;
    std::vector<output> outputs;
    bool uses_tables = false;
};

struct original {
    std::string name = {};
    std::string origin = {};              // its file, or "NEURON's built-in hh"
    std::optional<outcome> obstacle = {}; // why it cannot be run
    neuron::mapping mapping = {};
    description is = {};

    // Takes protocols in the original's own names and units.
    std::function<std::vector<recording>(const std::vector<run_request>&)> run = {};
};

} // namespace mechcheck::suites::neuron
