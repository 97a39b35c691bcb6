#pragma once

// Seconds of events, spikes or influx, which may use up or pile up what a short burst does not.

#include "suites/subject.hpp"

namespace mechcheck::suites {

// It passes if the mechanism takes neither events nor a flux.
outcome survives_sustained_activity(subject&);

} // namespace mechcheck::suites
