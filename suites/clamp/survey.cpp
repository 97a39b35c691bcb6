#include "suites/clamp/survey.hpp"

#include <cmath>

#include "suites/experiments/nudger.hpp"

namespace mechcheck::suites {
namespace {

struct first_look {
    std::vector<bool> writes;
    std::size_t finite_instances = 0;
    std::size_t instances = 0;

    std::size_t awake() const { return static_cast<std::size_t>(std::ranges::count(writes, true)); }
};

first_look look(subject& s, const parameter_values& values) {
    patch p(s, spread_out(s, values, 12));
    const auto& t = p.run();
    first_look seen{std::vector<bool>(p.fixture().shared_quantities()), 0, t.width()};
    for (std::size_t k = 0; k < t.width(); ++k) {
        bool finite = true;
        for (std::size_t q = 0; q < seen.writes.size(); ++q) {
            const auto& quantity = t.quantities[q];
            for (std::size_t f = 0; f < t.frames.size(); ++f) {
                const double untouched = q == voltage_quantity ? t.frames[f].voltages[k]
                                         : quantity.is_assigned()
                                             ? t.layout.sites[k].membrane.ion(quantity.ion, quantity.field)
                                             : 0;
                finite = finite && std::isfinite(t.at(f, q, k));
                if (t.at(f, q, k) != untouched) seen.writes[q] = true;
            }
        }
        seen.finite_instances += finite ? 1 : 0;
    }
    return seen;
}

survey make_survey(subject& s) {
    const auto given = given_values(s);
    auto moved = given;
    std::vector<std::size_t> zeros;
    for (std::size_t k = 0; k < given.size(); ++k) {
        const auto& field = parameter_field(s.info(), k);
        if (given[k] != 0 || s.settings().parameters.contains(field.name)) continue;
        zeros.push_back(k);
        moved[k] = off_zero(s, field);
    }
    const auto at_defaults = look(s, given);
    auto when_moved = zeros.empty() ? at_defaults : look(s, moved);
    if (when_moved.finite_instances < at_defaults.finite_instances) {
        moved = given;
        when_moved = at_defaults;
    }

    survey result{given, moved, 2 * at_defaults.finite_instances > at_defaults.instances, when_moved.writes};
    result.varied.differ_by_instance = true;
    if (when_moved.awake() > at_defaults.awake()) {
        result.nominal = moved;
        for (auto k: zeros) {
            auto trial = result.nominal;
            trial[k] = 0;
            if (look(s, trial).awake() >= when_moved.awake()) result.nominal = trial;
        }
    }
    return result;
}

std::vector<bool> classify_states(subject& s) {
    patch p(s, varied_sites(s));
    const auto history = p.run();
    const auto carried = find_carried_state(p);
    const auto first_state = p.fixture().shared_quantities();
    std::vector<bool> dynamic(s.info().states.size());
    for (std::size_t v = 0; v < dynamic.size(); ++v) {
        for (std::size_t k = 0; k < p.width(); ++k) {
            const double last = history.last(first_state + v, k);
            for (std::size_t f = 0; f < history.frames.size(); ++f) {
                const double value = history.at(f, first_state + v, k);
                const bool changed = history.frames[f].step >= 0 && std::isfinite(value) && value != last;
                if (changed && carried[v * p.width() + k]) dynamic[v] = true;
            }
        }
    }
    return dynamic;
}

} // namespace

parameter_values given_values(const subject& s) {
    parameter_values values{std::vector<double>(s.info().parameters.size()),
                            std::vector<double>(s.info().globals.size())};
    for (std::size_t k = 0; k < values.size(); ++k) {
        const auto& field = parameter_field(s.info(), k);
        const auto setting = s.settings().parameters.find(field.name);
        const bool configured = setting != s.settings().parameters.end();
        values[k] = configured ? setting->second.value.value_or(field.default_value) : field.default_value;
        const auto range = allowed_range(s, field);
        if (std::isnan(values[k])) values[k] = std::min(std::max(1.0, range.low), range.high);
        if (configured) values[k] = std::clamp(values[k], range.low, range.high);
    }
    return values;
}

double off_zero(const subject& s, const abi::field_info& field) {
    const auto range = allowed_range(s, field);
    return range.high > 0 ? std::min(just_off_zero, range.high) : std::max(-just_off_zero, range.low);
}

const survey& survey_of(subject& s) { return s.remember(make_survey); }

layout varied_sites(subject& s, std::size_t count) { return spread_out(s, survey_of(s).varied, count); }

std::vector<bool> find_carried_state(patch& p) {
    constexpr double instant = 1e-7; // [ms] too short for even the fastest gate to forget its value
    constexpr double nudge_share = 0.01, nudge_at_zero = 1e-6;
    constexpr double remembered = 1e-3; // of the nudge; scratch keeps none of it, but for rounding
    const auto saved = p.save_state();
    const nudger step(saved, p.width(), [&](const auto& state) {
        p.restore_state(state);
        p.fixture().set_dt(instant);
        p.call(abi::callback::advance_state);
        return p.save_state();
    });
    std::vector<bool> carried(saved.size());
    for (std::size_t v = 0; v * p.width() < saved.size(); ++v) {
        // Both directions, because a bound may absorb one.
        for (double sign: {1.0, -1.0}) {
            const auto kept =
                step.response_to(v, [&](double x) { return x + sign * (nudge_share * std::abs(x) + nudge_at_zero); });
            for (auto k = v * p.width(); k < (v + 1) * p.width(); ++k)
                carried[k] = carried[k] || std::abs(kept[k]) > remembered;
        }
    }
    p.restore_state(saved);
    return carried;
}

const std::vector<bool>& dynamic_states(subject& s) { return s.remember(classify_states); }

} // namespace mechcheck::suites
