#include "suites/witness/experiments.hpp"

#include <utility>

namespace mechcheck::suites::witness {
namespace {

constexpr double usual_weight = 0.5;

std::optional<plan> merged_and_apart(const protocol& m, const reading& r) {
    if (m.probed().instances.size() < 2) return {};
    auto apart = m;
    apart.coalesces = false;
    return agreement("Arbor merges linear synapses that share a CV, and that must change nothing.", r,
                     r.of(m, "merged", "with the synapses merged"), r.of(apart, "apart", "with them apart"));
}

std::optional<plan> whole_and_half_weight(const protocol& m, const reading& r) {
    auto light = m, quiet = m;
    for (auto& e: light.probed().instances.front().events) e.value /= 2;
    quiet.probed().instances.front().events.clear();
    const auto doubled = add_scaled({"doubled", "by twice the effect of half its weight", {}}, 2, r.of(light));
    return agreement("The effect of an event must be in proportion to its weight.", r,
                     r.of(m, "whole", "after the event"), add_scaled(doubled, -1, r.of(quiet)));
}

// What one synapse was given, shared between two, each of which gets at least one event.
protocol split_in_two(protocol m) {
    auto& all = m.probed().instances;
    if (all.size() > 1) return m;
    auto events = std::exchange(all.front().events, {});
    events.resize(std::max<std::size_t>(events.size(), 2), {0, usual_weight});
    all.push_back(all.front());
    for (std::size_t k = 0; k < events.size(); ++k) all[k % 2].events.push_back(events[k]);
    return m;
}

} // namespace

experiments synapses(subject& s, const evidence& facts) {
    const auto *given = facts.under.measured(),
               *other = facts.expected_under ? facts.expected_under->measured() : nullptr;
    if (facts.claim != claim::equal || !facts.under.protocol.coalesces || !given || !other) return {};
    auto protocols = protocols_of(s, facts.under);
    for (auto& m: protocols) m = only_probed_cell(m);
    const auto readings = readings_from(s, facts.what.name);
    if (given->multiplicity == 1 && given->events.size() == 1 && other->events.empty())
        return for_each_reading(protocols, readings, whole_and_half_weight);
    for (auto& m: protocols) m = split_in_two(m);
    // Synapses that all do the same may hide it, as when each flips a sign, or overwrites what the last one wrote.
    for (std::size_t k = 0, count = protocols.size(); k < count && given->multiplicity > 2; ++k) {
        protocols.push_back(protocols[k]);
        protocols.back().probed().instances.pop_back();
        protocols.push_back(protocols.back());
        protocols.back().probed().instances.front().events.push_back({0, usual_weight});
    }
    return for_each_reading(protocols, readings, merged_and_apart);
}

} // namespace mechcheck::suites::witness
