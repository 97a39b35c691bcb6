#include "suites/clamp/trace.hpp"

#include <cctype>
#include <cmath>
#include <utility>

#include <fmt/format.h>

#include "suites/dynamics/influence.hpp"
#include "suites/experiments/comparison.hpp"
#include "support/wording.hpp"

namespace mechcheck::suites {
namespace {

using role = abi::quantity::role;

constexpr double scaling_rounding = 1e-14; // of a peak: what scaling and adding traces may lose

support::curve curve_of(const trace& t, const sample& where, const std::string& label) {
    support::curve curve{label, {}, {}};
    for (std::size_t f = 0; f < t.frames.size(); ++f) {
        if (t.frames[f].callback != t.frames[where.frame].callback) continue;
        curve.x.push_back(static_cast<double>(curve.x.size() + 1));
        curve.y.push_back(t.at(f, where.quantity, where.instance));
    }
    return curve;
}

measured_quantity quantity_at(const trace& t, const sample& where) {
    const auto& q = t.quantities[where.quantity];
    return {q.name, q.unit, t.frames[where.frame].callback, q.what != role::state && !q.is_assigned()};
}

cell replay(const subject& s, const trace& t, const frame& until, std::size_t k) {
    auto given = cell_of(s, t.layout.sites[k], k);
    given.clamp = {{0, given.voltage}};
    double time = 0;
    for (const auto& step: std::span(t.inputs).first(std::min(until.steps_begun, t.inputs.size()))) {
        if (given.clamp.back().value != step.voltages[k]) given.clamp.push_back({time, step.voltages[k]});
        for (const auto& event: step.events) {
            if (event.instance == k) given.instances.front().events.push_back({time, event.weight});
        }
        time += step.dt;
        for (const auto& spike: step.spikes) {
            if (spike.instance == k) given.spikes.push_back(time - spike.weight);
        }
    }
    given.clamp.back().value = until.voltages[k]; // a rule may move it within a step
    return given;
}

} // namespace

double trace::peak(std::size_t q) const {
    double largest = 0;
    for (const auto& f: frames) largest = std::max(largest, peak_of(std::span(f.values).subspan(q * width(), width())));
    return largest;
}

double trace::state_peak() const {
    double largest = 0;
    for (std::size_t q = 0; q < quantities.size(); ++q) {
        if (quantities[q].what == role::state) largest = std::max(largest, peak(q));
    }
    return largest;
}

bool everything(const trace& /*t*/, const sample& /*where*/) { return true; }

bool outputs(const trace& t, const sample& where) { return t.quantities[where.quantity].what != role::state; }

std::optional<sample> find_sample(const trace& t, const sample_filter& wanted) {
    for (std::size_t f = 0; f < t.frames.size(); ++f) {
        for (std::size_t q = 0; q < t.quantities.size(); ++q) {
            for (std::size_t k = 0; k < t.width(); ++k) {
                if (wanted(t, {f, q, k})) return sample{f, q, k};
            }
        }
    }
    return {};
}

std::optional<sample> first_non_finite_output(const trace& whole) {
    return find_sample(whole, [](const trace& t, const sample& p) {
        return !std::isfinite(t.at(p.frame, p.quantity, p.instance)) && outputs(t, p);
    });
}

std::vector<std::string> non_finite_outputs(const trace& whole) {
    std::vector<std::string> names;
    find_sample(whole, [&](const trace& t, const sample& p) {
        if (outputs(t, p) && !std::isfinite(t.at(p.frame, p.quantity, p.instance)))
            unite(names, {t.quantities[p.quantity].name});
        return false;
    });
    return names;
}

std::optional<sample> first_difference(const trace& a, const trace& b, double tolerance, const sample_filter& wanted) {
    std::vector<double> allowed;
    for (std::size_t q = 0; q < a.quantities.size(); ++q) {
        allowed.push_back(tolerance * std::max(a.peak(q), b.peak(q)) + std::max(a.resolution[q], b.resolution[q]));
    }
    for (std::size_t f = 0; f < a.frames.size(); ++f) {
        for (std::size_t q = 0; q < a.quantities.size(); ++q) {
            for (std::size_t k = 0; k < a.width(); ++k) {
                if (gap(a.at(f, q, k), b.at(f, q, k)) <= allowed[q]) continue;
                if (wanted(a, {f, q, k})) return sample{f, q, k};
            }
        }
    }
    return {};
}

trace add_scaled(trace a, double factor, const trace& b) {
    for (std::size_t f = 0; f < a.frames.size(); ++f) {
        for (std::size_t k = 0; k < a.frames[f].values.size(); ++k)
            a.frames[f].values[k] += factor * b.frames[f].values[k];
    }
    for (std::size_t q = 0; q < a.quantities.size(); ++q) {
        a.resolution[q] += std::abs(factor) * (b.resolution[q] + scaling_rounding * b.peak(q));
    }
    return a;
}

conditions conditions_at(const subject& s, const trace& t, const sample& where, bool whole_ppack) {
    const auto& moment = t.frames[where.frame];
    conditions under(t.is_one_by_one ? "one instance alone" : t.layout.description);
    under.step = moment.step;
    under.instance = where.instance;
    auto& p = under.protocol;
    p.coalesces = t.is_coalesced;
    p.globals = changed_values(s.info().globals, t.layout.globals);
    for (std::size_t k = 0; k < std::min(moment.steps_begun, t.inputs.size()); ++k)
        under.time += std::exchange(p.dt, t.inputs[k].dt);
    int last_cv = -1;
    for (std::size_t k = 0; k < t.width(); ++k) {
        if (k != where.instance && (!whole_ppack || t.is_one_by_one)) continue;
        auto c = replay(s, t, moment, k);
        c.gap = t.layout.sites[k].cv - last_cv - 1;
        last_cv = t.layout.sites[k].cv;
        if (c.gap < 0) p.cells.back().instances.push_back(c.instances.front());
        else p.cells.push_back(c);
        if (k == where.instance) p.measured = p.cells.size() - 1;
    }
    return under;
}

evidence evidence_at(const subject& s, const trace& t, const sample& p, claim broken, std::optional<double> expected) {
    return {quantity_at(t, p), broken, t.at(p.frame, p.quantity, p.instance), expected, conditions_at(s, t, p)};
}

std::string describe_effect(const trace& t, const sample& where, const std::string& value) {
    return describe_effect(quantity_at(t, where), value);
}

std::string describe_effect(const trace& t, const sample& p) {
    return describe_effect(t, p, amount(t.at(p.frame, p.quantity, p.instance), t.quantities[p.quantity].unit));
}

std::string describe_conditions(const subject& s, const trace& t, const sample& where) {
    return describe(conditions_at(s, t, where));
}

namespace {

outcome fail_at(const subject& s, const sample& p, const trace& first, const trace& second, const side_names& names,
                const std::string& explanation) {
    const evidence facts{quantity_at(first, p),
                         claim::equal,
                         first.at(p.frame, p.quantity, p.instance),
                         second.at(p.frame, p.quantity, p.instance),
                         conditions_at(s, first, p, true),
                         conditions_at(s, second, p, true)};
    const auto values = contrast(facts.observed, *facts.expected, facts.what.unit);
    auto message =
        fmt::format("{}, {}; {}, {}.\n{}{}{}", names.first, describe_effect(facts.what, values.first), names.second,
                    values.second, describe(facts.under), explanation.empty() ? "" : "\n", explanation);
    message[0] = static_cast<char>(std::toupper(static_cast<unsigned char>(message[0])));
    return fail(facts, message,
                support::plot{fmt::format("call of {}", to_string(*facts.what.callback)),
                              axis_label(facts.what.name, facts.what.unit),
                              {curve_of(first, p, names.first), curve_of(second, p, names.second)},
                              true});
}

} // namespace

outcome expect_close(const subject& s, const trace& first, const trace& second, double tolerance,
                     const side_names& names, const sample_filter& wanted, const std::string& explanation) {
    std::optional<sample> earliest;
    std::map<std::size_t, double> gaps; // the largest, by quantity
    first_difference(first, second, tolerance, [&](const trace& t, const sample& p) {
        if (!wanted(t, p)) return false;
        if (!earliest) earliest = p;
        const double size = gap(t.at(p.frame, p.quantity, p.instance), second.at(p.frame, p.quantity, p.instance));
        gaps[p.quantity] = std::max(gaps[p.quantity], size);
        return false;
    });
    if (!earliest) return pass();
    auto found = fail_at(s, *earliest, first, second, names, explanation);
    for (const auto& [q, size]: gaps) {
        unite(found.clues.variables, {first.quantities[q].name});
        found.difference = std::max(found.difference.value_or(0), size / std::max(first.peak(q), second.peak(q)));
    }
    return found;
}

outcome expect_same(subject& s, const trace& first, const trace& second, const side_names& names,
                    const sample_filter& wanted, const std::string& explanation) {
    const auto state_of = [&](const sample& p) {
        return p.quantity + s.info().states.size() - first.quantities.size();
    };
    const auto harmful = [&](const trace& t, const sample& p) {
        return wanted(t, p) && (outputs(t, p) || influence_of(s).reaches_output[state_of(p)]);
    };
    if (auto found = expect_close(s, first, second, s.rounding(), names, harmful, explanation); found.is_finding())
        return found;
    // Scratch may hold anything, but a variable with a course of its own is there for probes.
    const auto probed = [&](const trace& t, const sample& p) {
        return wanted(t, p) && influence_of(s).feeds[state_of(p)][state_of(p)] &&
               !influence_of(s).is_constant[state_of(p)];
    };
    return as_warning(expect_close(s, first, second, s.rounding(), names, probed,
                                   "No output depends on it, but a probe would show it."));
}

} // namespace mechcheck::suites
