#pragma once

// The brief timings that `check` and `record` include.

#include "benches/statistics.hpp"
#include "benches/workload.hpp"

namespace mechcheck::benches {

struct callback_timing {
    abi::callback callback = abi::callback::init_mechanism;
    std::size_t width = 0;
    estimate nanoseconds; // per instance, or per event for apply_events
};

// Each callback that Arbor calls, on contiguous CVs that fit the cache. Takes about 2 ms for each.
std::vector<callback_timing> time_callbacks(const timed_mechanism&);

// How many calls take about `seconds`.
std::size_t calls_for(workload&, abi::callback, double seconds);

} // namespace mechcheck::benches
