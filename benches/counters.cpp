#include "benches/counters.hpp"

#include <cstdint>

#include <linux/perf_event.h>
#include <sys/syscall.h>
#include <unistd.h>

namespace mechcheck::benches {
namespace {

int open_counter(std::uint64_t event) {
    perf_event_attr attributes{};
    attributes.size = sizeof attributes;
    attributes.type = PERF_TYPE_HARDWARE;
    attributes.config = event;
    attributes.exclude_kernel = attributes.exclude_hv = 1;
    attributes.pinned = 1; // a counter that takes turns with others would undercount; a pinned one fails instead
    return static_cast<int>(syscall(SYS_perf_event_open, &attributes, 0, -1, -1, PERF_FLAG_FD_CLOEXEC));
}

} // namespace

hardware_counters::hardware_counters():
    descriptors_{open_counter(PERF_COUNT_HW_CPU_CYCLES), open_counter(PERF_COUNT_HW_INSTRUCTIONS)} {}

hardware_counters::~hardware_counters() {
    for (int descriptor: descriptors_) {
        if (descriptor >= 0) close(descriptor);
    }
}

std::optional<hardware_counters::counts> hardware_counters::read() const {
    std::array<std::uint64_t, 2> values{};
    for (std::size_t k = 0; k < values.size(); ++k) {
        if (descriptors_[k] < 0 || ::read(descriptors_[k], &values[k], sizeof values[k]) != sizeof values[k] ||
            values[k] == 0)
            return {};
    }
    return counts{static_cast<double>(values[0]), static_cast<double>(values[1])};
}

} // namespace mechcheck::benches
