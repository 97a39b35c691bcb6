#include "benches/traffic.hpp"

#include <bit>
#include <chrono>
#include <cstring>
#include <map>
#include <set>

#include <benchmark/benchmark.h>

#include "abi/guards/touch_trap.hpp"

namespace mechcheck::benches {

traffic measure_traffic(const timed_mechanism& subject, shape form, abi::callback which) {
    if (subject.mechanism.device) return {};
    form.width = 4096;
    workload load(subject, form, abi::guard::behind);
    auto& store = load.fixture().store();
    std::vector<std::span<std::byte>> pages;
    for (const auto& array: store.arrays()) pages.push_back(array.pages->bytes());
    store.take_snapshot();
    std::vector<bool> touched;
    {
        const abi::touch_trap trap(pages);
        load.fixture().pack().call(which);
        for (std::size_t k = 0; k < pages.size(); ++k) touched.push_back(trap.touched(k));
    }
    std::set<const abi::array_store::array*> written;
    for (const auto& change: store.changes()) written.insert(change.where);

    traffic result;
    const auto items = static_cast<double>(load.items(which));
    for (std::size_t k = 0; k < touched.size(); ++k) {
        const auto& array = store.arrays()[k];
        const bool is_table = array.size() < 64; // pointers and scalars, which stay in registers
        if (!touched[k] || (is_table && !abi::event_stream::owns(array))) continue;
        const auto size = static_cast<double>(array.data.size());
        // An event reaches one element, not the whole array.
        const double bytes = which == abi::callback::apply_events
                                 ? std::min(size / items, static_cast<double>(array.element_size))
                                 : size / items;
        result.moved += written.contains(&array) ? 2 * bytes : bytes;
        result.footprint += bytes;
    }
    return result;
}

double streaming_limit(double footprint_bytes) {
    static std::map<std::size_t, double> measured;
    const auto half = std::bit_floor(std::max<std::size_t>(static_cast<std::size_t>(footprint_bytes * 0.7), 4096));
    if (measured.contains(half)) return measured[half];
    // One buffer: two would lie a few bytes apart within their pages, where copying is many times slower.
    std::vector<char> buffer(2 * half, 1);
    char *from = buffer.data(), *to = from + half;
    const auto copies = std::max<std::size_t>(1, (std::size_t{1} << 22) / half);
    double best = 0;
    for (int attempt = 0; attempt < 7; ++attempt) {
        const auto start = std::chrono::steady_clock::now();
        for (std::size_t k = 0; k < copies; ++k) {
            std::memcpy(to, from, half);
            benchmark::DoNotOptimize(to);
            benchmark::ClobberMemory();
        }
        const std::chrono::duration<double, std::nano> elapsed = std::chrono::steady_clock::now() - start;
        best = std::max(best, 2.0 * static_cast<double>(half * copies) / elapsed.count());
    }
    return measured[half] = best;
}

std::size_t last_level_cache() {
    std::size_t largest = std::size_t{8} << 20; // if the kernel does not say
    for (const auto& cache: benchmark::CPUInfo::Get().caches)
        largest = std::max(largest, static_cast<std::size_t>(cache.size));
    return largest;
}

} // namespace mechcheck::benches
