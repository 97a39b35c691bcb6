#pragma once

// Finds inputs that take a source to both sides of each of its thresholds.

#include "nmodl/evaluation/evaluator.hpp"

namespace mechcheck::nmodl {

// An input that the search may move.
struct knob {
    enum class scale {
        linear,      // a voltage or a temperature
        logarithmic, // an amount, a rate or a time
        discrete     // a variable that is only ever assigned `choices`
    };

    int slot;
    knob::scale scale = scale::logarithmic;
    double low = -1e300, high = 1e300;
    std::vector<double> choices = {}; // sorted; for a linear knob, the values to try first
    bool is_float = false;            // as an event's weight is
};

struct situation {
    std::size_t start;                  // which of the starting points it was reached from
    std::vector<evaluator::cell> cells; // as the callback finds them
    bool overshoots = false;            // it lies further beyond a threshold than it has to
};

// For each comparison, min, max or step that a callback can reach: a situation just on either side of its threshold,
// so that a moved threshold shows, and one well beyond it, where no term vanishes. Knobs are tried in their order.
// The effort is limited, so the caller has to measure what was reached.
std::vector<situation> search_branches(const source&, abi::callback, const std::vector<knob>&,
                                       const std::vector<std::vector<evaluator::cell>>& starts);

} // namespace mechcheck::nmodl
