#pragma once

// Quotients in the source whose denominator is 0 at some voltage.

#include "suites/subject.hpp"

namespace mechcheck::suites {

// A finding for each line.
outcomes find_zero_denominators(subject&);

} // namespace mechcheck::suites
