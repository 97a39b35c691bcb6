#pragma once

// Whether results depend on what the stack holds before a call, at the start or in the states of a long run.

#include "suites/subject.hpp"

namespace mechcheck::suites {

// It passes where even identical runs differ, since it cannot tell then.
const outcome& independence_of_unset_memory(subject&);

} // namespace mechcheck::suites
