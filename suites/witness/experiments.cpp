#include "suites/witness/experiments.hpp"

#include <iterator>

namespace mechcheck::suites::witness {

experiments for_each_reading(const std::vector<protocol>& protocols, const std::vector<reading>& readings,
                             const std::function<std::optional<plan>(const protocol&, const reading&)>& derive,
                             int fewest_steps) {
    experiments all;
    for (const auto& r: readings) {
        const auto derive_if_readable = [=](const protocol& m) { return r.can_read(m) ? derive(m, r) : std::nullopt; };
        for (const auto& m: protocols) all.push_back({m, derive_if_readable, fewest_steps});
    }
    return all;
}

void append(experiments& all, experiments more) { std::ranges::move(more, std::back_inserter(all)); }

plan agreement(std::string claim, const reading& r, side first, side second) {
    constexpr double beyond_rounding = 1e-9;
    return {std::move(claim), r.name, r.unit, criterion::agree, {std::move(first), std::move(second)}, 0,
            beyond_rounding};
}

} // namespace mechcheck::suites::witness
