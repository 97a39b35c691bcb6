#pragma once

// The full profile that `bench` makes.

#include "benches/counters.hpp"
#include "benches/statistics.hpp"
#include "benches/workload.hpp"

namespace mechcheck::benches {

struct profile_options {
    std::vector<std::size_t> widths; // if empty: one that fits the cache, one in between and one that does not fit
    std::vector<pattern> patterns;   // if empty: all that suit the kind
    std::vector<abi::callback> callbacks;
    std::vector<double> event_rates{0.01, 0.1, 1}; // events per instance and step
    int repetitions = 9;
};

// Per instance, or per event for apply_events.
struct measurement {
    abi::callback callback = abi::callback::init_mechanism;
    benches::shape shape;
    estimate nanoseconds;
    double bytes = 0;
    double share_of_step = 0;      // with the middle event rate; 0 for init_mechanism
    double streaming_multiple = 0; // its time over that of copying as many bytes
    std::optional<hardware_counters::counts> counts;

    bool is_empty() const { return bytes == 0 && nanoseconds.value < negligible_ns; }
};

// A call takes per_call + width * per_instance. For a mechanism in Python the first is most of it.
struct call_cost {
    abi::callback callback = abi::callback::init_mechanism;
    double per_call = 0;     // [ns]
    double per_instance = 0; // [ns]
};

struct profile {
    std::vector<call_cost> call_costs;
    std::vector<measurement> measurements;
    std::vector<std::string> remarks;  // what stands out
    std::string google_benchmark_json; // its own report
};

profile run_profile(const timed_mechanism&, const profile_options&);

// What stands out in the measurements. `denormal_factor` is how much slower a step is on denormal state.
std::vector<std::string> make_remarks(const abi::mechanism_info&, const std::vector<measurement>&,
                                      double denormal_factor, bool machine_has_simd);

} // namespace mechcheck::benches
