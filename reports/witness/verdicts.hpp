#pragma once

// The end of a script: its runs, its two numbers, and whether the claim holds.

#include "reports/witness/simulate_function.hpp"

namespace mechcheck::reports {

// suites/witness/verdict.cpp comes to the same conclusion.
python::lines verdict_lines(const suites::witness::plan&, const simulate_function&);

// For a simulation that must survive. These lines come before the catalogue is loaded, and give the verdict.
python::lines supervisor_lines(double timeout_s);

// For a plan that simulates nothing, and only reads the catalogue's defaults.
python::lines defaults_lines(const suites::witness::plan&);

} // namespace mechcheck::reports
