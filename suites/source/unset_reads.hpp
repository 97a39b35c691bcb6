#pragma once

// Values that the source reads before it sets them.

#include "suites/subject.hpp"

namespace mechcheck::suites {

// A finding for each LOCAL, FUNCTION or input, and one for all that INITIAL leaves out.
outcomes find_unset_reads(subject&);

// Whether the source's outputs are finite in the first steps from the usual conditions, if such values are numbers.
bool source_starts_finite(subject&);

} // namespace mechcheck::suites
