#include "suites/dynamics/growth.hpp"

#include <cmath>

#include <fmt/format.h>

#include "suites/dynamics/influence.hpp"
#include "suites/dynamics/non_finite.hpp"
#include "suites/findings/wording.hpp"

namespace mechcheck::suites {
namespace {

// The last frame in which the trial's time is at most `time_ms`, or else the first.
const time_lapse::frame& frame_before(const time_lapse& lapse, std::size_t trial, double time_ms) {
    const auto after = std::ranges::find_if(lapse.frames, [&](const auto& f) { return f.times[trial] > time_ms; });
    return after == lapse.frames.begin() ? *after : *(after - 1);
}

growth explosion_of(const time_lapse& lapse, std::size_t trial) {
    const auto& last = lapse.frames.back();
    const auto size = [&](const time_lapse::frame& f, std::size_t v) {
        const double x = std::abs(lapse.variable(f, v, trial));
        return std::isnan(x) ? 0 : x;
    };
    const auto v = std::ranges::max(lapse.variables, {}, [&](auto candidate) { return size(last, candidate); });
    const auto& earlier = frame_before(lapse, trial, 0.999 * last.times[trial]);
    const double e_folding = (last.times[trial] - earlier.times[trial]) / std::log(size(last, v) / size(earlier, v));
    return {trial, v, last.times[trial], lapse.variable(last, v, trial), e_folding > 0 ? e_folding : 0};
}

// Whether the value has outgrown all that it was before, in proportion to time. A sine of a clock has not.
template <typename Read>
bool keeps_growing(const time_lapse& lapse, std::size_t trial, Read read) {
    constexpr double long_enough = 1e6; // [ms] for any relaxation to slow down
    constexpr double kept_pace = 0.9, far_beyond = 100;
    const auto &first = lapse.frames.front(), &last = lapse.frames.back();
    const auto& earlier = frame_before(lapse, trial, last.times[trial] / 4);
    double farthest = 0;
    for (const auto* f = &first; f <= &earlier; ++f) farthest = std::max(farthest, std::abs(read(*f) - read(first)));
    return last.times[trial] >= long_enough && std::abs(read(last)) > far_beyond * std::abs(read(first)) &&
           std::abs(read(last)) / last.times[trial] > kept_pace * farthest / earlier.times[trial];
}

bool drags_an_output(const time_lapse& lapse, std::size_t trial) {
    const auto& batch = lapse.trials->batch;
    for (std::size_t n = 0; n < batch.outputs().size(); ++n) {
        // What a source adds to Xd diffuses away, or is for other mechanisms to remove.
        if (batch.quantity(batch.outputs()[n]).is(abi::ion_field::diffusive)) continue;
        if (keeps_growing(lapse, trial, [&](const auto& f) { return lapse.output(f, n, trial); })) return true;
    }
    return false;
}

// The variable, and those that have grown with it and feed it or are fed by it.
std::vector<std::string> growing_together(subject& s, const time_lapse& lapse, const growth& found) {
    constexpr double far_beyond = 1e3;
    const auto& batch = lapse.trials->batch;
    const auto name_of = [&](std::size_t v) { return batch.quantity(batch.memory()[v]).name; };
    const auto feeds = [&](auto a, auto b) {
        return std::ranges::count(downstream_of(s, {name_of(a)}), name_of(b)) > 0;
    };
    std::vector names{name_of(found.variable)};
    for (auto v: lapse.variables) {
        const auto size = [&](const time_lapse::frame& f) { return std::abs(lapse.variable(f, v, found.trial)); };
        if (size(lapse.frames.back()) > far_beyond * std::max(1.0, size(lapse.frames.front())) &&
            (feeds(v, found.variable) || feeds(found.variable, v)))
            unite(names, {name_of(v)});
    }
    return names;
}

support::plot plot_course(const time_lapse& lapse, const growth& found, const abi::quantity& q) {
    support::curve course{q.name, {}, {}};
    for (const auto& f: lapse.frames) {
        if (!course.x.empty() && course.x.back() == f.times[found.trial]) continue;
        const double x = lapse.variable(f, found.variable, found.trial);
        course.x.push_back(f.times[found.trial]);
        course.y.push_back(found.e_folding > 0 ? std::log10(std::abs(x)) : x);
    }
    return {"t [ms]", found.e_folding > 0 ? fmt::format("log10 |{}|", q.name) : axis_label(q.name, q.unit), {course}};
}

} // namespace

std::optional<growth> find_explosion(const time_lapse& lapse) {
    std::optional<growth> soonest;
    for (std::size_t k = 0; k < lapse.width(); ++k) {
        if (soonest && lapse.trials->is_nudged(k) && !lapse.trials->is_nudged(soonest->trial)) break;
        if (lapse.endings[k] != time_lapse::ending::exploded) continue;
        if (const auto found = explosion_of(lapse, k); !soonest || found.time < soonest->time) soonest = found;
    }
    return soonest;
}

// An error of the method vanishes with dt, or at least takes 64 times as long.
bool explodes_at_any_dt(subject& s, const growth& usual) {
    const auto& lapse = fine_time_lapse(s);
    const auto& batch = lapse.trials->batch;
    // Short steps that ended before a sudden blow-up began cannot clear the equations.
    const auto ending = lapse.endings[usual.trial];
    const bool ended_early = (ending == time_lapse::ending::open || ending == time_lapse::ending::repeats) &&
                             lapse.frames.back().times[usual.trial] < usual.time;
    if (ended_early && usual.is_sudden()) return true;
    const auto fine = find_explosion(lapse);
    const auto together = growing_together(s, usual_time_lapse(s), usual);
    return fine && fine->time < 10 * usual.time + 10 &&
           std::ranges::count(together, batch.quantity(batch.memory()[fine->variable]).name) > 0;
}

std::optional<growth> find_endless_drift(const time_lapse& lapse) {
    const auto& last = lapse.frames.back();
    for (auto v: lapse.variables) {
        std::optional<std::size_t> first, witness;
        bool is_everywhere = true;
        for (std::size_t k = 0; k < lapse.width() && is_everywhere; ++k) {
            if (lapse.trials->is_fed(k) || lapse.trials->is_nudged(k) ||
                lapse.endings[k] == time_lapse::ending::not_finite)
                continue;
            if (!first) first = k;
            is_everywhere = lapse.variable(last, v, k) * lapse.variable(last, v, *first) > 0 &&
                            keeps_growing(lapse, k, [&](const auto& f) { return lapse.variable(f, v, k); });
            const bool is_faster =
                !witness || std::abs(lapse.variable(last, v, k)) > std::abs(lapse.variable(last, v, *witness));
            if (is_faster && drags_an_output(lapse, k)) witness = k;
        }
        if (is_everywhere && witness)
            return growth{*witness, v, last.times[*witness], lapse.variable(last, v, *witness)};
    }
    return {};
}

std::vector<std::string> runaway_variables(subject& s) {
    const auto& lapse = usual_time_lapse(s);
    auto found = find_explosion(lapse);
    if (!found) found = find_endless_drift(lapse);
    if (found) return growing_together(s, lapse, *found);
    const auto& name = variable_behind_nan(s);
    return name ? std::vector{*name} : std::vector<std::string>{};
}

outcome fail_on_growth(subject& s, const growth& found, const std::string& explanation) {
    const auto& lapse = usual_time_lapse(s);
    const auto& batch = lapse.trials->batch;
    const auto& q = batch.quantity(batch.memory()[found.variable]);
    const evidence facts{
        {q.name, q.unit}, claim::bounded, found.value, {}, lapse.trials->conditions_at(found.trial, found.time)};
    const auto pace = found.e_folding > 0 ? "grows e-fold every " + duration(found.e_folding) : "never stops moving";
    const auto runaway = fail(facts,
                              fmt::format("{}, {} {}: it is {} after {}.{}{}", lapse.trials->describe(found.trial),
                                          q.name, pace, amount(found.value, q.unit, 2), duration(found.time),
                                          explanation.empty() ? "" : "\n", explanation),
                              plot_course(lapse, found, q));
    const remedy hold{remedy::kind::hold, growing_together(s, lapse, found), arbitrary_value};
    return blocking(obstacle::breaks_under_clamp, about(q.name, with_remedy(runaway, hold)));
}

} // namespace mechcheck::suites
