#include "benches/quick_timing.hpp"

#include <algorithm>

namespace mechcheck::benches {

std::size_t calls_for(workload& load, abi::callback which, double seconds) {
    constexpr double most_calls = 256; // an empty callback would otherwise spend its time restoring state
    double once = load.time(which, 1);
    if (once < seconds) once = load.time(which, 1); // now that the cache is warm
    return static_cast<std::size_t>(std::clamp(seconds / std::max(once, 1e-9), 1.0, most_calls));
}

std::vector<callback_timing> time_callbacks(const timed_mechanism& subject) {
    constexpr int samples = 11;
    constexpr double seconds_per_sample = 1e-4;
    const bool on_device = subject.mechanism.device != nullptr;
    const shape form{on_device ? std::size_t{1} << 17 : shape{}.width}; // less would time only the launch
    workload load(subject, form);
    std::vector<callback_timing> timings;
    for (auto which: abi::all_callbacks) {
        if (!subject.mechanism.info.receives(which)) continue;
        const auto calls = calls_for(load, which, seconds_per_sample);
        std::vector<double> nanoseconds(samples);
        for (double& ns: nanoseconds)
            ns = 1e9 * load.time(which, calls) / static_cast<double>(calls * load.items(which));
        timings.push_back({which, form.width, median_interval(nanoseconds, 0.95)});
    }
    return timings;
}

} // namespace mechcheck::benches
