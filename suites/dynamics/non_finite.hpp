#pragma once

// Reads from a long run whether an output stops being finite, and which variable takes it there.

#include "suites/dynamics/long_run.hpp"

namespace mechcheck::suites {

// A finding for the trials that are not finite from the start, and one for those that get there in time.
outcomes find_non_finite_outputs(subject&);

// The variable whose course leads there. Holding it keeps that trial finite.
const std::optional<std::string>& variable_behind_nan(subject&);

} // namespace mechcheck::suites
