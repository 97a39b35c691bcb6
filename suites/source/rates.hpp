#pragma once

// The rates at which advance_state moves one instance, as dt shrinks, against those of its source's equations.

#include "suites/source/source_instance.hpp"
#include "suites/source/value_comparison.hpp"

namespace mechcheck::suites {

inline constexpr double solver_error = 1e-9; // of the largest unknown of a linear system

struct advanced_instance {
    suites::subject& subject;
    const trace& history;
    std::size_t number;
    const source_instance& by_source; // which has just evaluated the rates
    const branch_case* given_case;    // null under the usual conditions
};

// `frames` are those of one state's advance, by rung of the step_ladder, and `sizes` the usual ones of the quantities.
// Without `quiet` it compares the drift; with it, what noise adds to those noiseless steps. False if a rate did not
// show.
bool compare_rates(value_comparison&, const advanced_instance&, const std::vector<double>& sizes,
                   const std::vector<frame>& frames, const std::vector<frame>* quiet = nullptr);

} // namespace mechcheck::suites
