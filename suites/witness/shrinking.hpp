#pragma once

// Makes a protocol as small and as plain as it can be while it still shows its fault.

#include <functional>

#include "suites/witness/experiments.hpp"

namespace mechcheck::suites::witness {

// Takes away steps, cells, instances, events and changed values, and rounds what is left, as long as `still_shows`.
protocol shrink(const subject&, const experiment&, const std::function<bool(const protocol&)>& still_shows);

} // namespace mechcheck::suites::witness
