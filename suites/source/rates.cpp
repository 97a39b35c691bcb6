#include "suites/source/rates.hpp"

#include <algorithm>
#include <cmath>

#include <fmt/format.h>

#include "suites/source/diagnosis.hpp"
#include "suites/source/step_ladder.hpp"

namespace mechcheck::suites {
namespace {

// Errors of the binary's arithmetic, each relative to what is named.
constexpr double step_rounding = 4e-15;   // a state, in one step
constexpr double scheme_rounding = 2e-13; // the largest state, in one step of a scheme with a conserved sum
constexpr double estimate_margin = 4;     // times the estimated error of a measured rate

// An equation that CONSERVE replaces says nothing if the reactions do not keep that sum themselves.
bool is_overruled(const nmodl::evaluator& source, int slot) {
    return std::ranges::any_of(source.conservations(), [&](const auto& law) {
        return std::ranges::count(law.terms, slot, &nmodl::term::slot) > 0 && !source.keeps(law);
    });
}

double rate_of(const nmodl::evaluator& source, int slot) {
    const auto found = std::ranges::find(source.rates(), slot, &nmodl::evaluator::rate::slot);
    return found == source.rates().end() ? 0 : found->value;
}

struct measured_rate {
    nmodl::evaluator::rate equation;
    std::size_t quantity;
    double expected;
    step_ladder ladder;

    bool is_noise() const { return ladder.power != 1; }
};

class rate_comparison {
public:
    rate_comparison(value_comparison& judge, const advanced_instance& at):
        subject_(at.subject), source_(*at.subject.references().source), flow_(flow_of(at.subject)), comparison_(judge),
        history_(at.history), instance_(at.number), source_side_(at.by_source), given_case_(at.given_case) {}

    bool run(const std::vector<double>& sizes, const std::vector<frame>& frames, const std::vector<frame>* quiet) {
        return compare_all(measure_rates(sizes, frames, quiet));
    }

private:
    void silence(nmodl::evaluator& source) const {
        for (int slot = 0; slot < std::ssize(source_.variables); ++slot) {
            if (source_.variables[slot].what == nmodl::variable::role::noise) source.set(slot, 0);
        }
    }

    std::vector<measured_rate> measure_rates(const std::vector<double>& sizes, const std::vector<frame>& frames,
                                             const std::vector<frame>* quiet) const {
        const auto& t = history_;
        const auto& source = source_side_.evaluator();
        std::optional<source_instance> drift;
        if (quiet) drift.emplace(source_side_.what_if([this](nmodl::evaluator& e) { silence(e); }));
        std::vector<measured_rate> rates;
        for (const auto& r: source.rates()) {
            const auto q = source_side_.quantity_of(r.slot);
            if (!q || is_overruled(source, r.slot)) continue;
            const auto at = *q * t.width() + instance_;
            const double start = t.quantities[*q].what == abi::quantity::role::state ? source[r.slot].value : 0;
            step_ladder ladder;
            ladder.power = quiet ? 0.5 : 1;
            for (int rung = 0; rung < step_ladder::rungs; ++rung)
                ladder.change[rung] = frames[rung].values[at] - (quiet ? (*quiet)[rung].values[at] : start);
            // cnexp works on the distance to the target, so a small gate has the rounding error of a large one.
            ladder.noise = source.conservations().empty()
                               ? step_rounding * std::max(std::abs(source[r.slot].value), sizes[*q])
                               : scheme_rounding * source_side_.largest_state();
            rates.push_back({r, *q, r.value - (drift ? rate_of(drift->evaluator(), r.slot) : 0), ladder});
        }
        return rates;
    }

    // The a of x' = a*x + b.
    double coefficient_of(const measured_rate& r) const {
        const int slot = r.equation.slot;
        const double value = source_side_.evaluator()[slot].value, shift = std::max(std::abs(value), 1.0);
        const auto shifted = source_side_.what_if([&](nmodl::evaluator& e) { e.set(slot, value + shift); });
        return (rate_of(shifted.evaluator(), slot) - r.equation.value) / shift;
    }

    // A step that outlasts the fastest variable shows the rates at its end, not at its start. This bounds the
    // difference.
    double blur_of_stiffness(const measured_rate& r, const std::vector<measured_rate>& all, int rung) const {
        const auto is_outlasted = [&](const auto& other) {
            return std::abs(coefficient_of(other)) * step_ladder::dt_of(rung) > 1;
        };
        if (std::ranges::none_of(all, is_outlasted)) return 0;
        const auto moved = source_side_.what_if([&](nmodl::evaluator& e) {
            for (const auto& other: all)
                e.set(other.equation.slot, e[other.equation.slot].value + other.ladder.change[rung]);
        });
        return 2 * std::abs(rate_of(moved.evaluator(), r.equation.slot) - r.equation.value) +
               std::abs(coefficient_of(r)) * r.ladder.noise;
    }

    std::optional<known_fault> suspect_solver(const measured_rate& r, double actual) const {
        const auto beside = [&](nmodl::statement::type what) {
            return std::ranges::any_of(source_.blocks, [&](const nmodl::block& b) {
                return std::ranges::count(b.body, r.equation.node, &nmodl::statement::node) > 0 &&
                       std::ranges::count(b.body, what, &nmodl::statement::what) > 0;
            });
        };
        if (std::isfinite(actual))
            return beside(nmodl::statement::type::compartment) ? std::optional(compartment_fault(r.equation.line))
                                                               : std::nullopt;
        if (!beside(nmodl::statement::type::reaction) && coefficient_of(r) == 0)
            return zero_coefficient_fault(r.equation.line);
        const int line = source_side_.evaluator().power_of_zero_line;
        return line > 0 ? std::optional(power_of_zero_fault(line)) : std::nullopt;
    }

    value_pair pair_for_rate(const measured_rate& r, const step_ladder::limit& measured, double actual, double slack) {
        const auto& t = history_;
        return {.actual = actual,
                .expected = r.expected,
                .slack = slack,
                .quantity = r.quantity,
                .line = r.equation.line,
                .reaches_output = flow_.is_needed_after(abi::callback::advance_state, r.equation.slot),
                .recompute =
                    [this, &r](const evaluator_change& change) {
                        const auto other = source_side_.what_if(change);
                        double value = rate_of(other.evaluator(), r.equation.slot);
                        if (r.is_noise())
                            value -= rate_of(other.what_if([this](nmodl::evaluator& e) { silence(e); }).evaluator(),
                                             r.equation.slot);
                        return std::pair(value, other.evaluator().imitated_line);
                    },
                .measurement =
                    [this, &r, &t, measured] {
                        const double dt = step_ladder::dt_of(measured.rung);
                        auto facts = evidence_at(subject_, t, {0, r.quantity, instance_}, claim::equal,
                                                 r.expected * std::pow(dt, r.ladder.power));
                        facts.what.is_increment = true;
                        facts.observed = r.ladder.change[measured.rung];
                        facts.under.protocol.dt = dt;
                        return facts;
                    },
                .describe =
                    [&r, &t](const std::string& value) {
                        return fmt::format("As dt shrinks, advance_state gives {}{}' = {}",
                                           r.is_noise() ? "the noise term of " : "", t.quantities[r.quantity].name,
                                           value);
                    },
                .suspect = [this, &r, actual] { return suspect_solver(r, actual); }};
    }

    // Returns whether the rate could be measured.
    bool compare_rate(measured_rate r, const std::vector<measured_rate>& all, bool knows_target = false) {
        const auto measured = r.ladder.extrapolate(r.expected, subject_.settings().tolerances.source);
        const double actual = std::isfinite(measured.error) ? measured.value : std::nan("");
        const double slack =
            (std::isfinite(actual) ? estimate_margin * measured.error : 0) + solver_error * std::abs(r.equation.value);
        if (comparison_.agree(compared::derivatives, actual, r.expected, slack)) return true;
        if (given_case_ && !knows_target) {
            // The target may be far from a state that was set, and so may the other unknowns of an implicit step.
            const double distance = std::abs(r.equation.value / coefficient_of(r));
            r.ladder.noise += step_rounding * (source_side_.largest_state() + (std::isfinite(distance) ? distance : 0));
            return compare_rate(r, all, true);
        }
        if (!r.is_noise() && std::abs(actual - r.expected) < blur_of_stiffness(r, all, measured.rung)) return false;
        return comparison_.judge(compared::derivatives, pair_for_rate(r, measured, actual, slack), given_case_) ||
               std::isfinite(actual);
    }

    bool compare_all(const std::vector<measured_rate>& rates) {
        // If one variable jumps within the shortest steps, no rate shows at the state before the jump.
        if (std::ranges::any_of(rates,
                                [](const auto& r) { return !r.is_noise() && r.ladder.is_too_fast(r.expected); })) {
            comparison_.note_too_fast(source_side_.evaluator());
            return false;
        }
        bool were_measured = true;
        for (const auto& r: rates) were_measured &= compare_rate(r, rates);
        return were_measured;
    }

    subject& subject_;
    const nmodl::source& source_;
    const nmodl::flow& flow_;
    value_comparison& comparison_;
    const trace& history_;
    std::size_t instance_;
    const source_instance& source_side_;
    const branch_case* given_case_;
};

} // namespace

bool compare_rates(value_comparison& judge, const advanced_instance& at, const std::vector<double>& sizes,
                   const std::vector<frame>& frames, const std::vector<frame>* quiet) {
    return rate_comparison(judge, at).run(sizes, frames, quiet);
}

} // namespace mechcheck::suites
