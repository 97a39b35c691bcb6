#include "suites/dynamics/unset_memory.hpp"

#include <cmath>
#include <limits>

#include <fmt/format.h>

#include "suites/causes/remedies.hpp"
#include "suites/clamp/contracts.hpp"
#include "suites/dynamics/long_run.hpp"
#include "support/wording.hpp"

namespace mechcheck::suites {
namespace {

// On both sides of any threshold, and then what no arithmetic gets rid of.
constexpr std::array other_contents{0.0, 1e3, -1e3, std::numeric_limits<double>::quiet_NaN()};

const std::string reads_unset_memory = "So it reads memory that it has not set, and finds what other code left there.";

// One step from each state that the long run passed through.
outcome same_steps_in_long_runs(subject& s, subject& other) {
    const auto& followed = usual_long_run(s);
    clamp_trials first(s, usual_dt), second(other, usual_dt);
    auto compared = first.cells.outputs();
    for (auto v: followed.variables) compared.push_back(first.cells.memory()[v]);
    for (const auto& f: followed.frames) {
        for (auto* cells: {&first.cells, &second.cells}) {
            cells->restore(f.memory);
            cells->step(usual_dt);
        }
        for (auto q: compared) {
            for (std::size_t k = 0; k < followed.width(); ++k) {
                const double x = first.cells.values(q)[k], y = second.cells.values(q)[k];
                if (first[k].is_nudged() || std::abs(x - y) <= s.rounding() * std::abs(x) || !std::isfinite(x))
                    continue;
                const auto& array = first.cells.quantity(q);
                const auto values = contrast(x, y, array.unit);
                const auto under = first.conditions_at(k, f.times[k]);
                return fail({{array.name, array.unit}, claim::equal, x, y, under, under},
                            fmt::format("{}, a step after {} gives {} = {}, and the same step again {}.\n{}",
                                        first.describe(k), duration(f.times[k]), array.name, values.first,
                                        values.second, reads_unset_memory));
            }
        }
    }
    return pass();
}

outcome run_on_other_memory(subject& s) {
    if (s.mechanism().device || repeatability(s).status == status::fail) return pass();
    outcomes all;
    const auto usual = run_on_grid(s, survey_of(s).varied);
    for (double held: other_contents) {
        auto other = remedied(s, {remedy::kind::fill_memory, {}, held});
        all.add(expect_same(s, usual, run_on_grid(other, survey_of(s).varied), {"in one run", "in an identical one"},
                            everything, reads_unset_memory));
        if (!all.gravest().is_finding() && survey_of(s).mostly_finite) all.add(same_steps_in_long_runs(s, other));
    }
    return all.gravest();
}

} // namespace

const outcome& independence_of_unset_memory(subject& s) { return s.remember(run_on_other_memory); }

} // namespace mechcheck::suites
