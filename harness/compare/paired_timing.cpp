#include "harness/compare/paired_timing.hpp"

#include <sys/mman.h>

#include "harness/loading/timed_mechanism.hpp"
#include "harness/workers/messages.hpp"

namespace mechcheck::harness {
namespace {

// Where its code lies can slow a short loop by 40 % for as long as a process lives. So the rounds are
// shared among several workers, each with the libraries in another place, and no one of them decides.
struct timing_stage {
    int placements;
    int rounds_per_placement;
};

// A few unlucky placements can still tilt the first stage, so the further ones have many and stay briefly in each.
constexpr timing_stage first_stage{7, 9}, further_stage{32, 3};
constexpr int most_further_stages = 3;

// Forked workers would all get the same addresses. This takes a different stretch of them in each.
void shift_next_library(int placement) {
    constexpr std::size_t beyond_any_hole = 16 << 20, step = 37 * 4096; // [bytes]
    // If this fails, the library merely stays where it was.
    (void)mmap(nullptr, beyond_any_hole + step * placement, PROT_NONE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
}

struct timed_rounds {
    benches::paired_samples samples;

    auto fields() { return std::tie(samples.callback, samples.old_ns, samples.new_ns); }
};

class pair_timer {
public:
    pair_timer(const run_options& wanted, const comparison_side& before, const comparison_side& after,
               const std::string& name):
        wanted_(wanted),
        before_(before), after_(after), name_(name) {}

    void run(timing_stage stage, std::span<const abi::callback> callbacks) {
        for (int k = 0; k < stage.placements; ++k, ++placement_) {
            const auto work = [&] { return time_here(callbacks, stage.rounds_per_placement); };
            for (const auto& timed: ask_worker(work, wanted_.limits, "It could not be timed")) add(timed.samples);
        }
    }

    const std::vector<benches::paired_samples>& samples() const { return all_; }

private:
    std::vector<timed_rounds> time_here(std::span<const abi::callback> callbacks, int rounds) const {
        // Each build gets a link-map namespace of its own, so that neither can bind to the other's symbols.
        const auto load = [&](const comparison_side& side) {
            shift_next_library(placement_);
            return load_timed_mechanism(wanted_, side.catalogue().source.open(abi::library::scope::own_namespace),
                                        side.mechanism(name_).value());
        };
        const bool swapped = placement_ % 2;
        const auto first = load(swapped ? after_ : before_), second = load(swapped ? before_ : after_);
        std::vector<timed_rounds> timed;
        for (auto& samples: time_in_pairs(first, second, callbacks, rounds)) {
            if (swapped) std::swap(samples.old_ns, samples.new_ns);
            timed.push_back({std::move(samples)});
        }
        return timed;
    }

    void add(const benches::paired_samples& more) {
        const auto known = std::ranges::find(all_, more.callback, &benches::paired_samples::callback);
        if (known == all_.end()) return all_.push_back(more);
        std::ranges::copy(more.old_ns, std::back_inserter(known->old_ns));
        std::ranges::copy(more.new_ns, std::back_inserter(known->new_ns));
    }

    const run_options& wanted_;
    const comparison_side &before_, &after_;
    const std::string& name_;
    int placement_ = 0;
    std::vector<benches::paired_samples> all_;
};

} // namespace

std::vector<benches::paired_samples> time_pair(const run_options& wanted, const comparison_side& before,
                                               const comparison_side& after, const std::string& name, double limit,
                                               std::size_t comparisons) {
    pair_timer timer(wanted, before, after, name);
    timer.run(first_stage, abi::all_callbacks);
    for (int stage = 0; stage < most_further_stages; ++stage) {
        std::vector<abi::callback> in_doubt;
        for (const auto& samples: timer.samples()) {
            const auto ratio = time_ratio(samples, comparisons);
            const bool is_suspect = ratio.value > 1 + limit / 2 && ratio.high > 1 + limit;
            const bool is_settled = stage > 0 && ratio.low > 1 + limit;
            if (is_suspect && !is_settled && benches::median(samples.new_ns) >= benches::negligible_ns)
                in_doubt.push_back(samples.callback);
        }
        if (in_doubt.empty()) break;
        timer.run(further_stage, in_doubt);
    }
    return timer.samples();
}

} // namespace mechcheck::harness
