#include "suites/characteristics/kinetics.hpp"

#include <algorithm>
#include <cmath>
#include <map>

#include "suites/characteristics/shapes.hpp"
#include "suites/experiments/nudger.hpp"

namespace mechcheck::suites::characterising {
namespace {

bool is_unchanged(const observable& what, double before, double after, double tolerance) {
    const double noise = what.what == observable::role::state ? 1e-9 : 1e-12; // of a solver, around 0
    return std::abs(after - before) <= tolerance * std::abs(after) + noise;
}

bool has_come_to_rest(const clamp_rig& rig, const readings& before, const readings& after) {
    for (std::size_t v = 0; v < after.size(); ++v) {
        for (std::size_t k = 0; k < rig.width(); ++k) {
            if (std::isfinite(after[v][k]) && !is_unchanged(rig.observables()[v], before[v][k], after[v][k], 1e-7))
                return false;
        }
    }
    return true;
}

// Steps of one length from the rig's present state, over all its observables. They leave the rig as it was.
nudger steps_of(clamp_rig& rig, double dt_ms) {
    const auto flat = [&rig] {
        nudger::values all;
        for (const auto& row: rig.read_all()) all.insert(all.end(), row.begin(), row.end());
        return all;
    };
    return {flat(), rig.width(), [&rig, dt_ms, flat](const nudger::values& from) {
                nudger::values after;
                rig.without_lasting_effect([&] {
                    for (std::size_t at = 0; at < from.size(); ++at) {
                        if (rig.observables()[at / rig.width()].what == observable::role::state)
                            rig.state(at / rig.width(), at % rig.width()) = from[at];
                    }
                    rig.disturb();
                    rig.step(dt_ms);
                    after = flat();
                });
                return after;
            }};
}

// What share of a nudge to one state variable is in each observable a step later.
readings response_to(const nudger& step, std::size_t variable) {
    constexpr double share = 1e-3, smallest_scale = 1e-4;
    const auto own = step.row(step.start(), variable);
    const double scale = std::max(peak_of(own), smallest_scale);
    // Inwards, because a bound may absorb a nudge.
    const auto shares =
        step.response_to(variable, [&](double x) { return x + (x > scale / 2 ? -share : share) * scale; });
    readings rows;
    for (auto row = shares.begin(); row != shares.end(); row += std::ssize(own))
        rows.emplace_back(row, row + std::ssize(own));
    return rows;
}

using state_group = std::vector<std::size_t>;
using nudge_responses = std::map<std::size_t, readings>; // by the state that was nudged

constexpr double response_noise = 1e-7;

bool drives(const nudge_responses& responses, std::size_t from, std::size_t to) {
    return from != to && peak_of(responses.at(from)[to]) > response_noise;
}

// A constant keeps a nudge for ever, and nothing else moves it.
bool is_constant(const nudge_responses& responses, std::size_t state) {
    return std::ranges::none_of(responses.at(state)[state], [](double kept) { return std::abs(kept - 1) > 1e-12; }) &&
           std::ranges::none_of(responses, [&](const auto& other) { return drives(responses, other.first, state); });
}

// Takes the first state out of `states`, with all that are coupled to it.
state_group take_coupled(state_group& states, const nudge_responses& responses) {
    state_group group{states.front()};
    states.erase(states.begin());
    for (std::size_t next = 0; next < group.size(); ++next) {
        std::erase_if(states, [&](std::size_t other) {
            const bool coupled = drives(responses, group[next], other) || drives(responses, other, group[next]);
            if (coupled) group.push_back(other);
            return coupled;
        });
    }
    return group;
}

// Whether a nudge to any of `nudged` changes the sum of `members` by `share` of itself.
bool sum_follows(const nudge_responses& responses, const state_group& nudged, const state_group& members,
                 double share) {
    bool was_tested = false;
    for (auto source: nudged) {
        const auto& response = responses.at(source);
        for (std::size_t k = 0; k < response[source].size(); ++k) {
            double sum = 0;
            for (auto member: members) sum += response[member][k];
            if (std::abs(sum - share) > 1e-3 * std::abs(1 - response[source][k]) + response_noise) return false;
            was_tested = was_tested || std::isfinite(sum);
        }
    }
    return was_tested;
}

// CONSERVE makes one state the remainder of the others, so that it has no memory of its own.
std::optional<state_group> as_scheme(const nudge_responses& responses, const state_group& coupled,
                                     const state_group& memoryless) {
    if (coupled.size() > 1 && sum_follows(responses, coupled, coupled, 1)) return coupled;
    for (auto remainder: memoryless) {
        auto members = coupled;
        members.push_back(remainder);
        if (sum_follows(responses, coupled, members, 0)) return members;
    }
    return {};
}

} // namespace

readings settle(clamp_rig& rig, double longest_step_ms) {
    // modcc's Padé step hardly damps what is much faster than dt, so every time scale needs steps of its own size.
    const pace steps{1e-6, 0.25, longest_step_ms};
    const double patience = std::min(1e7, 2e4 * longest_step_ms); // [ms]
    double time = 500;                                            // [ms]
    rig.hold(time, steps);
    readings before, after = rig.read_all();
    do {
        rig.hold(time, steps);
        time *= 2;
        before = std::exchange(after, rig.read_all());
    } while (time < patience && !has_come_to_rest(rig, before, after));

    // A step of the usual size exposes a rest that only the long ones brought about.
    rig.step(usual_dt);
    auto settled = rig.read_all();
    for (std::size_t v = 0; v < settled.size(); ++v) {
        for (std::size_t k = 0; k < rig.width(); ++k) {
            const auto stays = [&](const readings& other) {
                return is_unchanged(rig.observables()[v], other[v][k], settled[v][k], 1e-4);
            };
            if (!std::isfinite(settled[v][k]) || !stays(before) || !stays(after)) settled[v][k] = not_measured;
        }
    }
    return settled;
}

std::vector<std::size_t> state_roles::dynamic() const {
    auto all = gates;
    for (const auto& scheme: schemes) all.insert(all.end(), scheme.begin(), scheme.end());
    return all;
}

state_roles find_state_roles(clamp_rig& rig) {
    constexpr double instant = 1e-13; // [ms] too short for any gate to forget a nudge
    const auto briefly = steps_of(rig, instant), usually = steps_of(rig, usual_dt);
    state_roles roles;
    state_group memoryless, moving;
    nudge_responses responses;
    for (std::size_t v = 0; v < rig.observables().size(); ++v) {
        if (rig.observables()[v].what != observable::role::state) continue;
        if (peak_of(response_to(briefly, v)[v]) > 0.5) responses[v] = response_to(usually, v);
        else memoryless.push_back(v);
    }
    for (const auto& [state, response]: responses)
        (is_constant(responses, state) ? roles.others : moving).push_back(state);
    while (!moving.empty()) {
        const auto coupled = take_coupled(moving, responses);
        if (auto scheme = as_scheme(responses, coupled, memoryless)) {
            std::erase(memoryless, scheme->back());
            std::ranges::sort(roles.schemes.emplace_back(std::move(*scheme)));
        }
        else {
            roles.gates.insert(roles.gates.end(), coupled.begin(), coupled.end());
        }
    }
    roles.others.insert(roles.others.end(), memoryless.begin(), memoryless.end());
    std::ranges::sort(roles.gates);
    std::ranges::sort(roles.others);
    return roles;
}

readings relaxation_rates(clamp_rig& rig, const state_roles& roles) {
    // A step must be long enough for the loss to exceed rounding, and so short that the solver's error is small.
    constexpr double largest_loss = 2e-3;
    readings rates(rig.observables().size(), std::vector<double>(rig.width(), not_measured));
    auto open = roles.dynamic();
    for (double dt: {1.0, 1e-3, 1e-6, 1e-9, 1e-12, 1e-15}) {
        if (open.empty()) break;
        const auto step = steps_of(rig, dt);
        std::erase_if(open, [&](std::size_t v) {
            const auto kept = response_to(step, v)[v];
            bool is_done = true;
            for (std::size_t k = 0; k < rig.width(); ++k) {
                if (!std::isnan(rates[v][k])) continue;
                if (std::abs(1 - kept[k]) < largest_loss) rates[v][k] = -std::log(kept[k]) / dt;
                else if (std::isfinite(kept[k])) is_done = false;
            }
            return is_done;
        });
    }
    for (const auto& scheme: roles.schemes) {
        for (std::size_t k = 0; k < rig.width(); ++k) {
            double sum = 0;
            for (auto v: scheme) sum += std::isnan(rates[v][k]) ? 0 : rates[v][k]; // the remainder has none
            for (auto v: scheme) rates[v][k] = sum;
        }
    }
    return rates;
}

double instantaneous_current(clamp_rig& rig, std::size_t current, std::size_t instance, double mV) {
    double value = 0;
    rig.without_lasting_effect([&] {
        rig.set_voltage(instance, mV);
        rig.disturb();
        value = rig.read(current, instance);
    });
    return value;
}

double find_reversal(clamp_rig& rig, std::size_t current, std::size_t instance) {
    constexpr int reach = 250, stride = 25, halvings = 28; // [mV], [mV], and down to 0.1 nV
    const auto current_at = [&](double mV) { return instantaneous_current(rig, current, instance, mV); };
    double below = -reach, at_below = current_at(below);
    for (int level = stride - reach; level <= reach; level += stride) {
        double above = level;
        const double at_above = current_at(above);
        if (at_below != 0 && at_above / at_below < 0) {
            for (int k = 0; k < halvings; ++k) {
                const double middle = (below + above) / 2;
                (current_at(middle) / at_below > 0 ? below : above) = middle;
            }
            return (below + above) / 2;
        }
        if (at_above == 0) continue;
        below = above;
        at_below = at_above;
    }
    return not_measured;
}

} // namespace mechcheck::suites::characterising
