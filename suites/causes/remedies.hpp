#pragma once

// Runs a mechanism with one of its faults avoided.

#include "suites/subject.hpp"

namespace mechcheck::suites {

subject remedied(const subject&, const remedy&);

// "with n held at 0.37"
std::string describe(const remedy&);

} // namespace mechcheck::suites
