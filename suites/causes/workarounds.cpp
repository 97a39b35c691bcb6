#include "suites/causes/workarounds.hpp"

#include <cmath>

#include "suites/causes/remedies.hpp"
#include "suites/clamp/contracts.hpp"
#include "suites/dynamics/growth.hpp"

namespace mechcheck::suites {
namespace {

workaround make_workaround(const subject& s, const remedy& change) {
    return {change, std::make_shared<subject>(remedied(s, change))};
}

// A linear synapse starts at 0, since merging would have to scale any other value.
double start_for_unset_state(const subject& s) { return s.info().coalesces() ? 0 : arbitrary_value; }

bool is_mostly_finite(subject& s) { return survey_of(s).mostly_finite; }

std::optional<workaround> if_it_helps(const subject& s, const remedy& change, const success& helps) {
    if (change.names.empty()) return {};
    auto tried = make_workaround(s, change);
    return helps(*tried.changed) ? std::optional(tried) : std::nullopt;
}

std::optional<workaround> if_finite(const subject& s, const remedy& change) {
    return if_it_helps(s, change, is_mostly_finite);
}

// With as few of the names as it takes.
std::optional<workaround> least_that_helps(const subject& s, const remedy& change, const success& helps) {
    auto best = if_it_helps(s, change, helps);
    for (const auto& name: best ? change.names : std::vector<std::string>{}) {
        auto fewer = best->change;
        std::erase(fewer.names, name);
        if (auto tried = if_it_helps(s, fewer, helps)) best = std::move(tried);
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

// The intervals of one input that hold all the trouble, if some of its values have none.
std::optional<remedy> avoiding_input(const trace& t, const std::string& name, double membrane::*input) {
    std::map<double, bool> is_spoilt;
    find_sample(t, [&](const trace&, const sample& p) {
        auto& known = is_spoilt[t.layout.sites[p.instance].membrane.*input];
        known = known || (outputs(t, p) && !std::isfinite(t.at(p.frame, p.quantity, p.instance)));
        return false;
    });
    remedy cure{remedy::kind::avoid, {name}};
    double last_finite = -HUGE_VAL;
    for (const auto& [value, spoilt]: is_spoilt) {
        if (spoilt != (cure.bounds.size() % 2 == 1)) cure.bounds.push_back(spoilt ? last_finite : value);
        if (!spoilt) last_finite = value;
    }
    if (cure.bounds.size() % 2 == 1) cure.bounds.push_back(HUGE_VAL);
    return cure.bounds.empty() || std::isinf(last_finite) ? std::nullopt : std::optional(cure);
}

std::optional<workaround> shield_from_non_finite(subject& s) {
    const auto cure = avoiding_non_finite(s, survey_of(s).nominal);
    return cure ? if_finite(s, *cure) : std::nullopt;
}

std::optional<workaround> narrow_to_finite(subject& s) {
    const auto cure = avoiding_non_finite(s, survey_of(s).nominal);
    if (!cure || cure->names.front() != "v") return {};
    std::vector edges{s.settings().voltage.low};
    edges.insert(edges.end(), cure->bounds.begin(), cure->bounds.end());
    edges.push_back(s.settings().voltage.high);
    remedy widest{remedy::kind::narrow, {"v"}, {}, {0, 0}};
    for (std::size_t k = 0; k < edges.size(); k += 2) {
        if (edges[k + 1] - edges[k] > widest.bounds[1] - widest.bounds[0]) widest.bounds = {edges[k], edges[k + 1]};
    }
    return widest.bounds[0] < widest.bounds[1] ? if_finite(s, widest) : std::nullopt;
}

std::optional<workaround> find_finite_workaround(subject& s) {
    if (auto found = moved_off_zero(s, is_mostly_finite)) return found;
    if (auto found = least_that_helps(s, setting_unset_states(s), is_mostly_finite)) return found;
    auto spoilt = non_finite_outputs(run_patch(s, spread_out(s, survey_of(s).nominal, 12)));
    if (std::ranges::count(spoilt, "vec_i") > std::ranges::count(spoilt, "vec_g")) spoilt.emplace_back("vec_g");
    return if_finite(s, {remedy::kind::hold, spoilt});
}

std::optional<workaround> set_other_values(subject& s) {
    constexpr double trace_amount = 1e-4; // the size of a conductance or a calcium concentration
    const auto& first = finite_workaround(s);
    if (!first || first->change.value.value_or(0) == 0) return {};
    return if_finite(s,
                     {remedy::kind::set, first->change.names, first->change.value == just_off_zero ? 1 : trace_amount});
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

std::optional<workaround> moved_off_zero(subject& s, const success& helps) {
    return least_that_helps(s, {remedy::kind::set, zero_parameters(s, false), just_off_zero}, helps);
}

// The state may be a divisor, which cannot start at 0.
remedy starting(subject& s, std::vector<std::string> states) {
    const remedy usual{remedy::kind::set, std::move(states), start_for_unset_state(s)};
    const remedy other{remedy::kind::set, usual.names, arbitrary_value};
    return usual != other && !if_finite(s, usual) && if_finite(s, other) ? other : usual;
}

remedy setting_unset_states(const subject& s) {
    remedy cure{remedy::kind::set, {}, start_for_unset_state(s)};
    for (const auto& state: s.info().states) {
        if (std::isnan(state.default_value)) cure.names.push_back(state.name);
    }
    return cure;
}

std::optional<remedy> avoiding_non_finite(subject& s, const parameter_values& values) {
    patch p(s, condition_grid(s, values, grid_voltages));
    p.initialise();
    for (int step = 0; step < 2; ++step) p.take_steps(0, 1); // each instance stays at its first voltage
    auto cure = avoiding_input(p.history(), "v", &membrane::voltage);
    return cure ? cure : avoiding_input(p.history(), "celsius", &membrane::temperature);
}

const std::optional<workaround>& at_finite_voltages(subject& s) { return s.remember(narrow_to_finite); }
const std::optional<workaround>& finite_workaround(subject& s) { return s.remember(find_finite_workaround); }
const std::optional<workaround>& second_finite_workaround(subject& s) { return s.remember(set_other_values); }
const std::optional<workaround>& shielded_from_voltages(subject& s) { return s.remember(shield_from_non_finite); }
const std::optional<workaround>& at_given_values(subject& s) { return s.remember(restore_given_values); }
const std::vector<workaround>& without_runaway(subject& s) { return s.remember(hold_runaway); }

} // namespace mechcheck::suites
