#pragma once

// How much memory a callback moves, and how fast this machine can move it.

#include "benches/workload.hpp"

namespace mechcheck::benches {

struct traffic {
    double moved = 0;     // [bytes] per item: each array that is touched once, and once more if it changes
    double footprint = 0; // [bytes] per item
};

// Measured by trapping the first access to each array of a small ppack, which a device does not allow: there it is 0.
traffic measure_traffic(const timed_mechanism&, shape, abi::callback);

// [bytes/ns] read and written by memcpy within a working set of this size.
double streaming_limit(double footprint_bytes);

// [bytes]
std::size_t last_level_cache();

} // namespace mechcheck::benches
