#include "suites/causes/workarounds.hpp"

#include <cmath>

#include "suites/causes/remedies.hpp"
#include "suites/clamp/survey.hpp"
#include "suites/dynamics/growth.hpp"

namespace mechcheck::suites {
namespace {

workaround make_workaround(const subject& s, const remedy& change) {
    return {change, std::make_shared<subject>(remedied(s, change))};
}

std::optional<workaround> if_finite(const subject& s, const remedy& change) {
    if (change.names.empty()) return {};
    auto tried = make_workaround(s, change);
    return survey_of(*tried.changed).mostly_finite ? std::optional(tried) : std::nullopt;
}

// With as few of the names as it takes.
std::optional<workaround> least_that_helps(const subject& s, const remedy& change) {
    auto best = if_finite(s, change);
    for (const auto& name: best ? change.names : std::vector<std::string>{}) {
        auto fewer = best->change;
        std::erase(fewer.names, name);
        if (auto tried = if_finite(s, fewer)) best = std::move(tried);
    }
    return best;
}

std::vector<std::string> zero_parameters(subject& s, bool only_moved) {
    const auto given = given_values(s);
    std::vector<std::string> names;
    for (std::size_t k = 0; k < given.size(); ++k) {
        const auto& field = parameter_field(s.info(), k);
        if (given[k] == 0 && (only_moved ? survey_of(s).nominal[k] != 0 : may_take(s, field, just_off_zero)))
            names.push_back(field.name);
    }
    return names;
}

std::optional<workaround> find_finite_workaround(subject& s) {
    if (auto found = least_that_helps(s, {remedy::kind::set, zero_parameters(s, false), just_off_zero})) return found;
    remedy preset{remedy::kind::set, {}, arbitrary_value};
    for (const auto& state: s.info().states) {
        if (std::isnan(state.default_value)) preset.names.push_back(state.name);
    }
    if (auto found = least_that_helps(s, preset)) return found;
    auto spoilt = non_finite_outputs(run_patch(s, spread_out(s, survey_of(s).nominal, 12)));
    if (std::ranges::count(spoilt, "vec_i") > std::ranges::count(spoilt, "vec_g")) spoilt.emplace_back("vec_g");
    return if_finite(s, {remedy::kind::hold, spoilt});
}

std::optional<workaround> restore_given_values(subject& s) {
    return if_finite(s, {remedy::kind::set, zero_parameters(s, true), 0});
}

std::vector<workaround> hold_runaway(subject& s) {
    auto held = runaway_variables(s);
    if (held.empty()) return {};
    return {make_workaround(s, {remedy::kind::hold, held}),
            make_workaround(s, {remedy::kind::hold, held, arbitrary_value})};
}

} // namespace

const std::optional<workaround>& finite_workaround(subject& s) { return s.remember(find_finite_workaround); }
const std::optional<workaround>& at_given_values(subject& s) { return s.remember(restore_given_values); }
const std::vector<workaround>& without_runaway(subject& s) { return s.remember(hold_runaway); }

} // namespace mechcheck::suites
