#pragma once

// Two builds of a mechanism timed against each other, and what their ratio says.

#include <optional>
#include <span>

#include "benches/statistics.hpp"
#include "benches/workload.hpp"

namespace mechcheck::benches {

// Per instance or event, one element for each round.
struct paired_samples {
    abi::callback callback = abi::callback::init_mechanism;
    std::vector<double> old_ns, new_ns;
};

// Times two builds of a mechanism in turns, so that whatever else the machine does slows both alike.
// Callbacks that only one of them receives are left out.
std::vector<paired_samples> time_in_pairs(const timed_mechanism& old_build, const timed_mechanism& new_build,
                                          std::span<const abi::callback>, int rounds);

enum class speed_verdict { same, faster, slower, cannot_tell };

std::string_view to_string(speed_verdict);

// New time over old, with an interval that holds at 95 % for all `comparisons` together (Bonferroni).
estimate time_ratio(const paired_samples&, std::size_t comparisons);

// A slow-down past `limit`, a fraction, is "slower" however small it is.
speed_verdict judge_ratio(const estimate&, std::optional<double> limit = {});

} // namespace mechcheck::benches
