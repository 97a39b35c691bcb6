#include <cmath>

#include "suites/clamp/contracts.hpp"
#include "suites/witness/experiments.hpp"
#include "suites/witness/verdict.hpp"

namespace mechcheck::suites::witness {
namespace {

// What a reading that instances add to would be without any.
double baseline(const cell& c, const reading& r) {
    const auto ion = r.probes.front().first.index;
    if (r.is(probe::kind::internal) || r.is(probe::kind::diffusive)) return c.ions[ion].internal;
    return r.is(probe::kind::external) ? c.ions[ion].external : 0;
}

bool is_added_to(const reading& r) {
    return !r.is_reversal && !r.is(probe::kind::voltage) && !r.is(probe::kind::state);
}

// One instance in the plainest layout: copies fill a SIMD block, and gaps keep them from being neighbours.
protocol on_its_own(const subject& s, protocol m, const instance& one) {
    m.probed().instances = {one};
    m = only_probed_cell(m);
    if (s.block_width() == 1) return m;
    auto copy = m.probed();
    copy.gap = 1;
    m.cells.resize(s.block_width(), copy);
    return m;
}

std::optional<plan> together_and_alone(const subject& s, const protocol& m, const reading& r) {
    const auto& all = m.probed().instances;
    if (all.size() > 1 && (!is_added_to(r) || m.probed().is_fed())) return {};
    auto alone = r.of(on_its_own(s, m, all.front()), "alone", s.block_width() > 1 ? "on scattered CVs" : "alone");
    for (std::size_t k = 1; k < all.size(); ++k) {
        alone = add_scaled(alone, 1, r.of(on_its_own(s, m, all[k])));
        alone.offset -= baseline(m.probed(), r);
    }
    return agreement("What an instance does must not depend on which other CVs have the mechanism.", r,
                     r.of(m, "arranged", "as arranged here"), alone);
}

std::optional<plan> full_and_half_weight(subject& s, protocol m, const reading& r) {
    const bool is_point = s.info().may_share_cvs();
    if (s.info().kind == abi::kind::reversal_potential || r.is(probe::kind::state)) return {};
    // A concentration that acts back on the mechanism makes a correct one lose the proportion, from the next step on.
    for (auto& species: m.probed().ions) species.has_nernst = false;
    if (reads_own_output(s)) m.steps = std::min(m.steps, r.is(probe::kind::diffusive) ? 2 : 1);
    // What INITIAL assigns to a diffusive concentration is no addition, and has no share.
    if (!is_point && r.is(probe::kind::diffusive) &&
        predicted_samples(s, m, r.probes.front().first, m.duration()).front() != baseline(m.probed(), r))
        return {};
    auto light = m;
    if (is_point) light.probed().area *= 2;
    else light.probed().instances.front().strength /= 2;
    const auto halved = r.of(light, "halved", is_point ? "on twice the area" : "at half the cover");
    const bool is_current = r.is(probe::kind::current) || r.is(probe::kind::ion_current);
    if (!is_added_to(r) || (is_point && !is_current))
        return agreement("It must not depend on the instance's share of its CV.", r, halved,
                         r.of(m, "whole", "otherwise"));
    if (is_current && m.probed().is_fed()) return {};
    const side rest{"in_proportion", "in proportion", {}, baseline(m.probed(), r) / 2};
    return agreement("What it adds must be in proportion to its share of the CV.", r, halved,
                     add_scaled(rest, 0.5, r.of(m)));
}

// A leak, or a channel for the ion, runs first. Its current is known.
std::optional<plan> with_and_without_company(const protocol& m, const reading& r) {
    constexpr double conductance = 1e-3, force = 10, current = 10 * conductance * force; // [S/cm²], [mV], [A/m²]
    const bool is_ionic = r.is(probe::kind::ion_current);
    if (!m.probed().clamp.empty() || m.probed().is_fed() || !(is_ionic || r.is(probe::kind::current))) return {};
    auto alone = m;
    const auto ion = r.probes.front().first.index;
    if (is_ionic) alone.probed().ions[ion].reversal = m.probed().voltage - force;
    auto joined = alone;
    (is_ionic ? joined.probed().ions[ion].channel : joined.probed().leak) = conductance;
    if (!is_ionic) joined.probed().leak_reversal = m.probed().voltage - force;
    auto sum = r.of(alone, "summed", "as the sum of the two");
    sum.offset += current;
    return agreement("Its current must add to that of another channel.", r,
                     r.of(joined, "together", "beside the channel"), sum);
}

std::optional<plan> first_and_second_run(const protocol& m, const reading& r) {
    return agreement("The same model must give the same result twice.", r, r.of(m, "first", "in the first run"),
                     r.of(m, "second", "in the second"));
}

std::optional<plan> from_two_reversal_potentials(const protocol& m, const reading& r) {
    constexpr double shift = 10; // [mV]
    if (!r.is_reversal) return {};
    auto raised = m;
    raised.probed().ions[r.probes.front().first.index].reversal += shift;
    return agreement("A reversal potential must not depend on its own old value.", r,
                     r.of(m, "usual", "from one start"), r.of(raised, "raised", "from one 10 mV higher"));
}

// Steps so short that nothing happens between them.
std::optional<plan> at_once_and_one_by_one(protocol m, const reading& r) {
    constexpr double instant = 1e-7, drift = 1e-3; // [ms], share of the peak
    auto& events = m.probed().instances.front().events;
    if (events.size() < 2 || !m.probed().clamp.empty()) return {};
    m.dt = instant;
    m.steps = static_cast<int>(events.size()) + 2;
    std::ranges::sort(events, {}, &single_cv::timed_value::value); // as Arbor sorts those of one time
    for (std::size_t k = 0; k < events.size(); ++k) events[k].time = static_cast<double>(k) * instant;
    const auto singly = r.of(m, "singly", "one by one");
    for (auto& e: events) e.time = 0;
    auto p = agreement("Events in one step must act as they do an instant apart.", r, r.of(m, "at_once", "in one step"),
                       singly);
    p.tolerance = drift;
    p.judges_last_sample = true;
    return p;
}

std::optional<plan> with_finer_steps(const protocol& m, const reading& r) {
    constexpr double method_error = 0.05; // of the peak
    auto p = agreement("With steps this short, the result must not depend on their length.", r,
                       r.of(m, "coarse", "with one dt"), r.of(refined(m, 4), "fine", "with a quarter of it"));
    p.tolerance = method_error;
    p.judges_last_sample = true;
    return p;
}

// Steps so short that any method of integration has converged. Powers of 2 keep the samples of both runs in step.
experiments two_step_sizes(subject& s, const evidence& facts) {
    constexpr double short_step = 1.0 / 2048; // [ms]
    constexpr int fewest_steps = 100;         // the clamp's lag of one step is then well within the tolerance
    auto protocols = usual_protocols(s, fewest_steps);
    std::ranges::copy(usual_protocols(s, 80 * fewest_steps), std::back_inserter(protocols));
    for (auto& m: protocols) m.dt = short_step;
    const auto readings = readings_from(s, facts.what.name);
    auto all = for_each_reading(protocols, readings, with_finer_steps, fewest_steps);
    // A variable that jumps in each step soon reaches its end, whatever their length.
    auto brief = protocols.front();
    brief.probed().clamp.clear();
    brief.steps = 4;
    if (readings.back().is(probe::kind::state))
        append(all, for_each_reading({brief}, {readings.back()}, with_finer_steps, brief.steps));
    return all;
}

} // namespace

experiments arrangements(subject& s, const evidence& facts) {
    if (facts.claim != claim::equal || facts.under.experiment != suites::experiment::clamp) return {};
    const bool moves_without_time = facts.under.protocol.dt == 0 && facts.under.step >= 0;
    if (moves_without_time || (facts.expected_under && facts.expected_under->protocol.dt != facts.under.protocol.dt))
        return s.info().random_variables.empty() ? two_step_sizes(s, facts) : experiments{}; // other steps, other noise
    const auto *given = facts.under.measured(),
               *other = facts.expected_under ? facts.expected_under->measured() : nullptr;
    if (!given || !other || given->multiplicity > 1 || given->events.size() != other->events.size()) return {};

    const auto protocols = protocols_of(s, facts.under);
    const auto readings = readings_from(s, facts.what.name);
    std::vector<protocol> single;
    for (const auto& m: protocols) {
        single.push_back(only_probed_cell(m));
        single.back().probed().instances.resize(1);
    }
    const auto by_weight = [&s](const auto& m, const auto& r) { return full_and_half_weight(s, m, r); };
    if (given->weight != other->weight) return for_each_reading(single, readings, by_weight);

    // Evidence does not say what else differed, so each independence that a correct mechanism has is tried.
    experiments all;
    if (facts.expected_under->protocol.cells.size() > 1 || facts.expected_under->cell().instances.size() > 1) {
        append(all, for_each_reading(single, readings, first_and_second_run));
        append(all, for_each_reading(single, readings, with_and_without_company));
        append(all, for_each_reading(single, readings, from_two_reversal_potentials));
        append(all, for_each_reading(single, readings, at_once_and_one_by_one));
        // The uncovered part of a CV is the company that a concentration adds to.
        if (readings.front().is(probe::kind::internal) || readings.front().is(probe::kind::external))
            append(all, for_each_reading(single, {readings.front()}, by_weight));
    }
    if (s.info().random_variables.empty()) // otherwise an instance draws other noise in another place
        append(all, for_each_reading(protocols, readings,
                                     [&s](const auto& m, const auto& r) { return together_and_alone(s, m, r); }));
    return all;
}

} // namespace mechcheck::suites::witness
