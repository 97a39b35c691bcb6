#include "benches/paired.hpp"

#include <algorithm>

#include "benches/quick_timing.hpp"

namespace mechcheck::benches {

std::vector<paired_samples> time_in_pairs(const timed_mechanism& old_build, const timed_mechanism& new_build,
                                          std::span<const abi::callback> callbacks, int rounds) {
    constexpr int turns = 4;
    constexpr double seconds_per_turn = 6e-5; // short enough that most turns escape an interruption
    std::vector<paired_samples> all;
    for (auto which: callbacks) {
        if (old_build.mechanism.info.receives(which) && new_build.mechanism.info.receives(which))
            all.push_back({which, {}, {}});
    }
    std::vector<std::size_t> calls;
    std::vector<std::vector<char>> spacers;
    for (int round = 0; round < rounds; ++round) {
        // Where arrays lie can favour one side by several percent, so each round has new ones elsewhere.
        spacers.emplace_back(4096 + 704 * (round % 7));
        const bool swapped = round % 2;
        workload first(swapped ? new_build : old_build, {}), second(swapped ? old_build : new_build, {});
        for (std::size_t k = 0; k < all.size(); ++k) {
            const auto which = all[k].callback;
            if (round == 0)
                calls.push_back(
                    std::min(calls_for(first, which, seconds_per_turn), calls_for(second, which, seconds_per_turn)));
            std::array<double, 2> best{1e9, 1e9};
            for (int turn = 0; turn < turns; ++turn) {
                best[0] = std::min(best[0], first.time(which, calls[k]));
                best[1] = std::min(best[1], second.time(which, calls[k]));
            }
            const double scale = 1e9 / static_cast<double>(calls[k] * first.items(which));
            all[k].old_ns.push_back(scale * best[swapped ? 1 : 0]);
            all[k].new_ns.push_back(scale * best[swapped ? 0 : 1]);
        }
    }
    return all;
}

std::string_view to_string(speed_verdict verdict) {
    constexpr std::array names{"same", "faster", "slower", "cannot tell"};
    return names.at(static_cast<std::size_t>(verdict));
}

estimate time_ratio(const paired_samples& samples, std::size_t comparisons) {
    std::vector<double> ratios(samples.old_ns.size());
    std::ranges::transform(samples.new_ns, samples.old_ns, ratios.begin(), std::divides{});
    return median_interval(ratios, 1 - 0.05 / static_cast<double>(std::max<std::size_t>(comparisons, 1)));
}

speed_verdict judge_ratio(const estimate& ratio, std::optional<double> limit) {
    // Code alignment alone moves a kernel by a few percent, so less than this is no change.
    constexpr double margin = 1.05;
    if (ratio.low > 1 && ratio.value > std::min(margin, 1 + limit.value_or(margin))) return speed_verdict::slower;
    if (ratio.low >= 1 / margin && ratio.high <= margin) return speed_verdict::same;
    if (ratio.high < 1 && ratio.value < 1 / margin) return speed_verdict::faster;
    return speed_verdict::cannot_tell;
}

} // namespace mechcheck::benches
