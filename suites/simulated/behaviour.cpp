#include "suites/simulated/behaviour.hpp"

#include <algorithm>
#include <cmath>

#include <fmt/format.h>

#include "abi/loading/metadata.hpp"
#include "suites/experiments/comparison.hpp"
#include "support/wording.hpp"

namespace mechcheck::suites {
namespace {

using variable = behaviour::variable;

constexpr double solver_rounding = 1e-6; // times the tolerance: of a linear solver's largest unknown

struct variable_pair {
    variable first, second;
    double peak = 0;
};

const variable* counterpart(const behaviour& other, const variable& own) {
    const auto found = std::ranges::find_if(
        other.variables, [&](const variable& v) { return v.name == own.name && v.is_state == own.is_state; });
    return found == other.variables.end() ? nullptr : &*found;
}

variable zeroed(variable copy) {
    for (auto& sweep: copy.sweeps) std::ranges::fill(sweep, 0);
    return copy;
}

std::vector<variable_pair> pair_up(const behaviour& a, const behaviour& b) {
    std::vector<variable_pair> pairs;
    for (const auto& own: a.variables) {
        if (const auto* other = counterpart(b, own)) pairs.push_back({own, *other});
        else if (!own.is_state) pairs.push_back({own, zeroed(own)});
    }
    for (const auto& own: b.variables) {
        if (!own.is_state && !counterpart(a, own)) pairs.push_back({zeroed(own), own});
    }
    for (std::size_t k = 0; k < std::min(a.sweeps.size(), b.sweeps.size()); ++k) {
        // Sweeps that vary different parameters would differ even for the same equations; see describe_gaps().
        for (auto& pair: pairs) {
            if (a.sweeps[k] != b.sweeps[k]) pair.first.sweeps[k] = pair.second.sweeps[k] = {};
        }
    }
    double state_peak = 0;
    for (auto& pair: pairs) {
        for (const auto* side: {&pair.first, &pair.second}) {
            for (const auto& sweep: side->sweeps) pair.peak = std::max(pair.peak, peak_of(sweep));
        }
        if (pair.first.is_state) state_peak = std::max(state_peak, pair.peak);
    }
    // A linear solver's rounding error is relative to its largest unknown, not to each.
    for (auto& pair: pairs) {
        if (pair.first.is_state) pair.peak = std::max(pair.peak, solver_rounding * state_peak);
    }
    return pairs;
}

// Calls visit(sweep, sample, relative difference) wherever both have a sample.
template <typename Visit>
void for_each_sample(const variable_pair& pair, Visit visit) {
    for (std::size_t sweep = 0; sweep < std::min(pair.first.sweeps.size(), pair.second.sweeps.size()); ++sweep) {
        const auto &a = pair.first.sweeps[sweep], &b = pair.second.sweeps[sweep];
        for (std::size_t k = 0; k < std::min(a.size(), b.size()); ++k) {
            const double size = gap(a[k], b[k]);
            visit(sweep, k, size == 0 ? 0 : std::isinf(size) ? 1 : size / pair.peak);
        }
    }
}

std::optional<behaviour_change> only_one_runs(const std::string& first_failure, const std::string& second_failure,
                                              const char* how, const side_names& names) {
    if (first_failure.empty() == second_failure.empty()) return {};
    const bool first_fails = !first_failure.empty();
    return behaviour_change{fmt::format("It runs {} {}, but not {}: {}.", how, first_fails ? names.second : names.first,
                                        first_fails ? names.first : names.second, first_failure + second_failure),
                            1,
                            {},
                            first_fails};
}

} // namespace

std::string describe_gaps(const behaviour& a, const behaviour& b) {
    if (a.reads_unset_memory || b.reads_unset_memory)
        return "It reads memory that it has not set, so its behaviour cannot be compared.";
    if (!a.failure.empty() && !b.failure.empty()) return "Neither build survives the clamp.";
    if (!a.failure.empty() || !b.failure.empty()) return {};
    if (a.sweeps == b.sweeps) {
        const auto& failure = a.failure_when_varied.empty() ? b.failure_when_varied : a.failure_when_varied;
        return failure.empty()
                   ? ""
                   : fmt::format("Only the usual parameter values were compared; with others, {}.", failure);
    }
    return "The sweeps with other parameter values were left out, because the two sides do not have the same ones.";
}

std::optional<behaviour_change> compare_behaviour(const behaviour& a, const behaviour& b, double tolerance,
                                                  const side_names& names) {
    if (a.reads_unset_memory || b.reads_unset_memory || (!a.failure.empty() && !b.failure.empty())) return {};
    if (auto broken = only_one_runs(a.failure, b.failure, "under voltage clamp", names)) return broken;
    // Equal sweeps mean that both broke: older records hold the usual values without saying why.
    auto broken_when_varied = a.sweeps == b.sweeps ? std::nullopt
                                                   : only_one_runs(a.failure_when_varied, b.failure_when_varied,
                                                                   "with its parameters 5 to 10 % higher", names);
    if (broken_when_varied && !broken_when_varied->is_repair) return broken_when_varied;
    struct place {
        const variable_pair* pair = nullptr;
        std::size_t sweep = 0, sample = 0;
        double size = 0;
    } first, largest;
    const auto pairs = pair_up(a, b);
    for (const auto& pair: pairs) {
        for_each_sample(pair, [&](std::size_t sweep, std::size_t sample, double size) {
            if (size <= tolerance) return;
            const place here{&pair, sweep, sample, size};
            if (!first.pair || sample < first.sample || (sample == first.sample && size > first.size)) first = here;
            if (size > largest.size) largest = here;
        });
    }
    if (!first.pair) return broken_when_varied;

    const auto time = [&](const place& p) { return static_cast<double>(p.sample) * a.interval; };
    const auto& early = *first.pair;
    const auto values = contrast(early.first.sweeps[first.sweep][first.sample],
                                 early.second.sweeps[first.sweep][first.sample], early.first.unit);
    const auto& worst = *largest.pair;
    return behaviour_change{
        fmt::format("{} first differs at t = {:g} ms ({}): {} {}, {} {}.\n"
                    "The largest difference is {:.3g} % of the peak of {}, at t = {:g} ms ({}).",
                    early.first.name, time(first), a.sweeps.at(first.sweep), values.first, names.first, values.second,
                    names.second, 100 * largest.size, worst.first.name, time(largest), a.sweeps.at(largest.sweep)),
        largest.size,
        support::plot{"t [ms]",
                      axis_label(worst.first.name, worst.first.unit),
                      {support::sampled_curve(names.first, worst.first.sweeps[largest.sweep], a.interval),
                       support::sampled_curve(names.second, worst.second.sweeps[largest.sweep], b.interval)},
                      true}};
}

std::pair<double, std::string> rms_distance(const behaviour& a, const behaviour& b) {
    std::pair<double, std::string> largest;
    for (const auto& pair: pair_up(a, b)) {
        double sum = 0, count = 0;
        for_each_sample(pair, [&](std::size_t, std::size_t, double size) {
            sum += size * size;
            ++count;
        });
        if (count > 0) largest = std::max(largest, {std::sqrt(sum / count), pair.first.name});
    }
    return largest;
}

} // namespace mechcheck::suites
