#pragma once

// Conditions that the source asks for: every state well filled, and both sides of every threshold.
// They are set directly, however long a simulation would take to get there.

#include "nmodl/evaluation/evaluator.hpp"
#include "suites/clamp/layout.hpp"

namespace mechcheck::suites {

// Binary and source have to agree anywhere. But a NaN is a fault only where a simulation can get to.
enum class plausibility {
    plausible,
    stretched, // a variable is far from its usual size
    absurd     // a voltage that no cell survives, or an amount with the wrong sign
};

// What one instance is given for one call.
struct branch_case {
    abi::callback callback;
    suites::plausibility plausibility = plausibility::plausible;
    bool moves_parameters = false;
    suites::site site = {};
    std::vector<double> globals = {};
    std::vector<double> states = {};                // in the binary's order
    double time = 0;                                // [ms]
    double argument = 0;                            // an event's weight, or the time since a spike in ms
    std::vector<nmodl::evaluator::cell> cells = {}; // all that, as the source sees it
};

const std::vector<branch_case>& branch_cases(subject&);

// The finite ones.
single_cv::value_table named_states(const subject&, const branch_case&);

// ", with the state set to m = 0.3 and h = 1"; empty if the experiment set none.
std::string describe_states(const conditions&);

} // namespace mechcheck::suites
