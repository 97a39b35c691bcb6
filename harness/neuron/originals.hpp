#pragma once

// Finding each port's original in the --neuron folders, and making it ready to run.

#include <memory>

#include "harness/options/run_options.hpp"
#include "suites/neuron/original.hpp"

namespace mechcheck::harness {

class neuron_host;

class neuron_originals {
public:
    // Compiles and describes the originals of the report's mechanisms, side by side, if a rule is to compare them.
    // Adds to its configuration warnings. Throws input_error.
    neuron_originals(const run_options&, const std::vector<scanned_catalogue>&, reports::check_report&);
    ~neuron_originals();
    neuron_originals(const neuron_originals&) = delete;
    neuron_originals& operator=(const neuron_originals&) = delete;

    // By the port's declared name. Null without --neuron.
    const suites::neuron::original* of(const std::string& name) const;

private:
    std::unique_ptr<neuron_host> host_;
    std::map<std::string, suites::neuron::original> originals_;
};

} // namespace mechcheck::harness
