#include "suites/source/value_comparison.hpp"

#include <cmath>
#include <limits>

#include <fmt/format.h>

#include "support/wording.hpp"

namespace mechcheck::suites {

value_comparison::value_comparison(subject& s): subject_(s), text_(*s.references().source), coverage_(text_) {
    for (auto part: {compared::initial, compared::currents, compared::events, compared::derivatives})
        differences_.try_emplace(part);
}

bool value_comparison::is_within(double actual, double expected, double slack) const {
    return std::abs(actual - expected) <= subject_.settings().tolerances.source * std::abs(expected) + slack;
}

bool value_comparison::agree(compared part, double actual, double expected, double slack) {
    if (!std::isfinite(expected)) return true;
    differences_.at(part).note_comparison();
    return is_within(actual, expected, slack);
}

// modcc rearranges the arithmetic. Beside a 0/0 or on a threshold, that alone changes the result.
bool value_comparison::is_rounding(const value_pair& pair) const {
    constexpr std::uint64_t trials = 8;
    constexpr double margin = 8; // a few trials do not find the worst case
    for (std::uint64_t trial = 1; trial <= trials; ++trial) {
        const double other =
            pair.recompute([&](nmodl::evaluator& e) { e.rounding_seed = trial * 0x9e3779b97f4a7c15; }).first;
        if (is_within(pair.actual, pair.expected, pair.slack + margin * std::abs(other - pair.expected))) return true;
    }
    return false;
}

std::optional<known_fault> value_comparison::diagnose(const value_pair& pair) const {
    const auto found = identify_mistranslation([&](nmodl::mistranslation fault, const std::vector<int>& spared_lines) {
        const auto [value, line] = pair.recompute([&](nmodl::evaluator& e) {
            e.imitates = fault;
            e.spared_lines = spared_lines;
        });
        const bool reproduces =
            std::isfinite(value) ? is_within(pair.actual, value, pair.slack) : !std::isfinite(pair.actual);
        return reproduces ? line : 0;
    });
    return found || !pair.suspect ? found : pair.suspect();
}

outcome value_comparison::report(const value_pair& pair, status severity, const branch_case* given_case) const {
    auto facts = pair.measurement();
    if (given_case) facts.under.cell().instances.front().states = named_states(subject_, *given_case);
    const auto values = contrast(pair.actual, pair.expected, pair.unit);
    auto circumstances = describe(facts.under);
    circumstances.insert(circumstances.size() - 1, describe_states(facts.under));
    auto message =
        fmt::format("{}, but {} gives {}.\n{}", pair.describe(values.first),
                    pair.line > 0 ? text_.place(pair.line) : text_.file_name + ", which has no equation for it there,",
                    values.second, circumstances);
    if (!pair.reaches_output) message += "\nThat value reaches no output, but a probe would show it.";
    return {severity, std::move(message), {}, std::move(facts)};
}

void value_comparison::note_echo(compared part, const value_pair& pair) {
    if (pair.reaches_output) differences_.at(part).note_harm(pair.measurement().what.name, pair.actual, pair.expected);
}

bool value_comparison::judge(compared part, const value_pair& pair, const branch_case* given_case) {
    if (hears_echoes) {
        note_echo(part, pair);
        return true;
    }
    const auto how_real = given_case ? given_case->plausibility : plausibility::plausible;
    const bool is_finite = std::isfinite(pair.actual);
    if (!is_finite && how_real != plausibility::plausible) return false;
    difference found{pair.line, pair.quantity,
                     pair.reaches_output && how_real != plausibility::absurd ? status::fail : status::warn,
                     given_case != nullptr,
                     is_finite ? std::abs(pair.actual - pair.expected) : std::numeric_limits<double>::infinity()};
    auto& list = differences_.at(part);
    const bool is_kept = list.would_keep(found);
    if ((is_kept || list.would_raise_harm(pair.actual, pair.expected)) && is_rounding(pair)) return !is_kept;
    if (found.severity == status::fail && (is_kept || list.would_raise_harm(pair.actual, pair.expected)))
        note_echo(part, pair);
    if (!is_kept) return true;
    found.fault = diagnose(pair);
    found.finding = report(pair, found.severity, given_case);
    list.add(std::move(found));
    return true;
}

lockstep_result value_comparison::result() const {
    lockstep_result all{{}, coverage_.verdict(flow_of(subject_))};
    for (const auto& [part, list]: differences_) all.verdicts[part] = list.verdict(text_);
    return all;
}

} // namespace mechcheck::suites
