#pragma once

// The slope of a mechanism's current beside the conductance that it declares, with the state held as in the implicit
// step.

#include "suites/clamp/patch.hpp"

namespace mechcheck::suites {

struct measured_slope {
    sample where;                       // of vec_g
    double declared, actual, tolerance; // [kS/m²]
};

struct slope_probe {
    trace run;
    std::vector<measured_slope> slopes; // over the voltages and temperatures; none if it adds no current
    bool is_curved = false;             // the current is not a straight line in v
};

slope_probe probe_slopes(subject&, const parameter_values&);

} // namespace mechcheck::suites
