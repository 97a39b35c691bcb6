#include "suites/dynamics/long_run.hpp"

#include <cmath>

#include "suites/clamp/patch.hpp"
#include "suites/dynamics/influence.hpp"
#include "suites/dynamics/linear_step.hpp"
#include "suites/experiments/nudger.hpp"

namespace mechcheck::suites {
namespace {

using ending = long_run::ending;
using snapshot = audited_host::snapshot;

constexpr double leap_tolerance = 0.03; // of a variable: enough to tell growth from rest, and a sign
constexpr double absurd_growth = 1e12;  // over a variable's first size, or over 1: no unit explains that
constexpr double most_products = 3e7;   // multiplications in new Jacobians' powers: some 10 ms
constexpr int most_rounds = 240;        // an oscillator or a clock that resets would take leaps for ever

constexpr double unknown_scale = 1e-3; // of a variable that is 0 in every trial
constexpr double slope_step = 1e-5;    // of a variable: above rounding, and below any curvature
constexpr double negligible_size =
    1e-7;                             // of its scale: a variable that has decayed so far need not be followed closely
constexpr double farthest_leap = 1e6; // times a variable's size; beyond that no linear step is worth a call

// Errors in tolerances, below which the Jacobian is kept, and the next leap is four or two times as long.
constexpr double exact_leap = 0.01, easy_leap = 0.02, safe_leap = 0.2;

constexpr double first_stretch = 250, longest_walk = 16e3; // [ms] of real steps
constexpr double most_walked = 2e5;                        // [ms] times the number of variables: a second or two
constexpr double wild_growth = 1e4;
constexpr double idle_pace = 0.05; // of a variable's mean pace so far, below which it has stopped gaining ground

class long_runner {
public:
    long_runner(subject& s, double dt_ms):
        dt_(dt_ms), result_{std::make_shared<clamp_trials>(s, dt_ms)}, cells_(result_.cells()) {
        const auto& known = influence_of(s);
        for (std::size_t v = 0; v < cells_.memory().size(); ++v) {
            if (v < known.is_constant.size() && (known.is_constant[v] || !known.reaches_output[v])) continue;
            double scale = 0;
            for (double x: cells_.values(cells_.memory()[v]))
                scale = std::isfinite(x) ? std::max(scale, std::abs(x)) : scale;
            result_.variables.push_back(v);
            scales_.push_back(scale > 0 ? scale : unknown_scale);
        }
        courses_.resize(cells_.width(), {.time = result_.trials->elapsed()});
        result_.endings.resize(cells_.width(), ending::open);
    }

    long_run run() {
        auto now = cells_.save();
        for (int round = 0; round < most_rounds && products_ < most_products; ++round) {
            const auto next = step_from(now);
            record(now, next);
            if (!is_any_running()) break;
            linearise(now);
            leap(now, next);
        }
        if (dt_ == usual_dt) walk(now);
        return std::move(result_);
    }

private:
    using point = std::vector<double>; // one trial's followed variables

    struct course {
        double time = 0;   // [ms]
        int doublings = 0; // the next leap is 2^doublings steps
        bool is_stale = true;
        linear_step linear = {};
    };

    bool is_running(std::size_t k) const { return result_.endings[k] == ending::open; }
    bool is_any_running() const { return std::ranges::count(result_.endings, ending::open) > 0; }
    std::size_t slot(std::size_t n, std::size_t k) const { return result_.variables[n] * cells_.width() + k; }

    snapshot step_from(const snapshot& start) {
        cells_.restore(start);
        cells_.step(dt_);
        return cells_.save();
    }

    // In the last step.
    bool has_finite_outputs(std::size_t k) const {
        return std::ranges::all_of(cells_.outputs(), [&](auto q) { return std::isfinite(cells_.values(q)[k]); });
    }

    // A variable that nothing has set yet stays out of the arithmetic.
    point difference(const snapshot& from, const snapshot& to, std::size_t k) const {
        point d(scales_.size());
        for (std::size_t n = 0; n < d.size(); ++n)
            d[n] = std::isnan(from[slot(n, k)]) ? 0 : to[slot(n, k)] - from[slot(n, k)];
        return d;
    }

    void record(const snapshot& now, const snapshot& next) {
        auto& f = result_.frames.emplace_back(long_run::frame{{}, now, {}});
        for (auto q: cells_.outputs())
            f.outputs.insert(f.outputs.end(), cells_.values(q).begin(), cells_.values(q).end());
        for (std::size_t k = 0; k < cells_.width(); ++k) {
            f.times.push_back(courses_[k].time);
            if (is_running(k)) result_.endings[k] = ending_of(f, next, k);
        }
    }

    bool has_exploded(const snapshot& now, std::size_t k) const {
        for (std::size_t n = 0; n < scales_.size(); ++n) {
            if (std::abs(now[slot(n, k)]) > absurd_growth * std::max(1.0, scales_[n])) return true;
        }
        return false;
    }

    ending ending_of(const long_run::frame& f, const snapshot& next, std::size_t k) const {
        if (has_exploded(f.memory, k)) return ending::exploded;
        if (!has_finite_outputs(k)) return ending::not_finite;
        const bool is_at_rest = std::ranges::all_of(difference(f.memory, next, k), [](double d) { return d == 0; });
        const double end = result_.trial(k).is_fed ? long_run::fed_horizon : long_run::horizon;
        return is_at_rest || f.times[k] >= end ? ending::horizon : ending::open;
    }

    void linearise(const snapshot& now) {
        const auto size = scales_.size();
        std::vector<std::size_t> stale;
        for (std::size_t k = 0; k < cells_.width(); ++k) {
            if (is_running(k) && courses_[k].is_stale && courses_[k].doublings > 0) stale.push_back(k);
        }
        if (stale.empty()) return;
        std::vector jacobians(stale.size(), std::vector<double>(size * size));
        const nudger step(now, cells_.width(), [&](const snapshot& start) { return step_from(start); });
        for (std::size_t n = 0; n < size; ++n) {
            const auto response = step.response_to(result_.variables[n], [&](double x) {
                return x + slope_step * std::max(std::abs(x), 0.01 * scales_[n]);
            });
            for (std::size_t j = 0; j < stale.size(); ++j) {
                for (std::size_t i = 0; i < size; ++i) {
                    const double slope = response[slot(i, stale[j])] - (i == n ? 1 : 0);
                    jacobians[j][i * size + n] =
                        std::isfinite(slope) && !std::isnan(now[slot(i, stale[j])]) ? slope : 0;
                }
            }
        }
        for (std::size_t j = 0; j < stale.size(); ++j) {
            courses_[stale[j]].linear = linear_step(std::move(jacobians[j]));
            products_ += std::pow(size, 3) * courses_[stale[j]].doublings;
        }
    }

    // The error of a leap to `landing`, in tolerances, from how far the real step at `probe` is from the linear one.
    double leap_error(std::size_t k, const snapshot& now, const snapshot& next, const snapshot& landing,
                      const snapshot& probe, const snapshot& after_probe) {
        auto& c = courses_[k];
        auto miss = difference(probe, after_probe, k);
        const auto first = difference(now, next, k), change = c.linear.response(difference(now, probe, k));
        for (std::size_t n = 0; n < miss.size(); ++n) miss[n] -= first[n] + change[n];
        miss = c.linear.total(std::move(miss), c.doublings);
        double worst = 0;
        for (std::size_t n = 0; n < miss.size(); ++n) {
            if (std::isnan(now[slot(n, k)])) continue;
            const double size =
                std::max({std::abs(now[slot(n, k)]), std::abs(landing[slot(n, k)]), negligible_size * scales_[n]});
            const double error = std::abs(miss[n]) / (leap_tolerance * size);
            worst = std::isfinite(error) && std::isfinite(size) ? std::max(worst, error)
                                                                : std::numeric_limits<double>::infinity();
        }
        return worst;
    }

    // Besides the landing, one point on the way is tried: where a variable crosses 0, since a rate law often bends
    // there.
    void plan_leap(std::size_t k, const snapshot& now, const snapshot& next, snapshot& landing, snapshot& waypoint) {
        const auto shift = courses_[k].linear.total(difference(now, next, k), courses_[k].doublings);
        double share = 1;
        for (std::size_t n = 0; n < shift.size(); ++n) {
            const double x = now[slot(n, k)];
            if (x * (x + shift[n]) < 0) share = std::min(share, -x / shift[n]);
        }
        for (std::size_t n = 0; n < shift.size(); ++n) {
            if (!std::isfinite(shift[n]) ||
                std::abs(shift[n]) > farthest_leap * std::max(scales_[n], std::abs(now[slot(n, k)]))) {
                courses_[k].doublings = std::max(courses_[k].doublings - 1, 0);
                if (courses_[k].doublings > 0) plan_leap(k, now, next, landing, waypoint);
                return;
            }
        }
        for (std::size_t n = 0; n < shift.size(); ++n) {
            landing[slot(n, k)] += shift[n];
            waypoint[slot(n, k)] += (share < 1 ? share : 0.5) * shift[n];
        }
    }

    void leap(snapshot& now, const snapshot& next) {
        auto landing = now, waypoint = now;
        for (std::size_t k = 0; k < cells_.width(); ++k) {
            if (is_running(k) && courses_[k].doublings > 0) plan_leap(k, now, next, landing, waypoint);
        }
        // Only a real step may end a trial in NaN, since a leap can land where no run of steps goes.
        std::vector<bool> is_lost(cells_.width());
        const auto probe = [&](const snapshot& start) {
            auto after = step_from(start);
            for (std::size_t k = 0; k < cells_.width(); ++k) is_lost[k] = is_lost[k] || !has_finite_outputs(k);
            return after;
        };
        const auto after_landing = probe(landing), after_waypoint = probe(waypoint);
        for (std::size_t k = 0; k < cells_.width(); ++k) {
            if (!is_running(k)) continue;
            auto& c = courses_[k];
            const bool is_real_step = c.doublings == 0;
            const double error = is_real_step ? 0
                                              : std::max(leap_error(k, now, next, landing, landing, after_landing),
                                                         leap_error(k, now, next, landing, waypoint, after_waypoint));
            c.is_stale = is_real_step || error > exact_leap;
            if (error > 1 || (is_lost[k] && !is_real_step)) {
                c.doublings = std::max(c.doublings - 2, 0);
                continue;
            }
            for (auto at = k; at < now.size(); at += cells_.width()) now[at] = after_landing[at];
            c.time += dt_ * (is_real_step ? 1 : std::ldexp(1, c.doublings) + 1);
            c.doublings += error < easy_leap ? 2 : error < safe_leap ? 1 : 0;
        }
    }

    // Real steps, for what leaps cannot follow, until each variable has spent a long stretch where it had been before.
    void walk(snapshot& now) {
        const double most_time = std::min(longest_walk, most_walked / static_cast<double>(scales_.size() + 1));
        std::vector<interval> known(now.size(), {HUGE_VAL, -HUGE_VAL});
        for (const auto& f: result_.frames) widen(known, f.memory);
        for (double stretch = first_stretch; stretch <= most_time / 2 && is_any_running(); stretch *= 2) {
            auto range = known;
            for (long step = 0; step < std::lround(stretch / dt_) && is_any_running(); ++step) {
                const auto next = step_from(now);
                for (std::size_t k = 0; k < cells_.width(); ++k) {
                    if (is_running(k) && (!has_finite_outputs(k) || has_exploded(now, k))) record(now, next);
                }
                for (std::size_t k = 0; k < cells_.width(); ++k) {
                    if (!is_running(k)) continue;
                    for (auto at = k; at < now.size(); at += cells_.width()) now[at] = next[at];
                    courses_[k].time += dt_;
                }
                widen(range, now);
            }
            record(now, step_from(now));
            for (std::size_t k = 0; k < cells_.width(); ++k) {
                if (is_running(k) && stays_within(known, range, k, stretch)) result_.endings[k] = ending::repeats;
            }
            known = std::move(range);
        }
    }

    static void widen(std::vector<interval>& ranges, const snapshot& values) {
        for (std::size_t at = 0; at < values.size(); ++at)
            ranges[at] = {std::min(ranges[at].low, values[at]), std::max(ranges[at].high, values[at])};
    }

    bool stays_within(const std::vector<interval>& before, const std::vector<interval>& after, std::size_t k,
                      double stretch_ms) const {
        for (std::size_t n = 0; n < scales_.size(); ++n) {
            const auto &old = before[slot(n, k)], &now = after[slot(n, k)];
            // What has once been far out of scale has blown up, and does not repeat by coming back.
            if (std::max(-old.low, old.high) > wild_growth * std::max(1.0, scales_[n])) return false;
            const double span = old.high - old.low, growth = now.high - now.low - span;
            if (growth > idle_pace * span * stretch_ms / courses_[k].time + negligible_size * scales_[n]) return false;
        }
        return true;
    }

    double dt_; // [ms]
    long_run result_;
    audited_host& cells_;
    point scales_; // the largest size of each variable at the start
    std::vector<course> courses_;
    double products_ = 0;
};

long_run follow_at_usual_dt(subject& s) { return long_runner(s, usual_dt).run(); }
long_run follow_at_fine_dt(subject& s) { return long_runner(s, usual_dt / 64).run(); }

} // namespace

std::optional<double> long_run::shortest_reach(ending how) const {
    std::optional<double> shortest;
    for (std::size_t k = 0; k < width(); ++k) {
        if (endings[k] == how) shortest = std::min(shortest.value_or(horizon), frames.back().times[k]);
    }
    return shortest;
}

const long_run& usual_long_run(subject& s) { return s.remember(follow_at_usual_dt); }
const long_run& fine_long_run(subject& s) { return s.remember(follow_at_fine_dt); }

std::optional<double> confirm_step_by_step(subject& s, double time_ms,
                                           const std::function<bool(const audited_host&)>& is_bad) {
    clamp_trials trials(s, usual_dt);
    for (long step = 0; trials.elapsed() + static_cast<double>(step) * usual_dt < 1.25 * time_ms + 1; ++step) {
        if (is_bad(trials.cells)) return trials.elapsed() + static_cast<double>(step) * usual_dt;
        trials.cells.step(usual_dt);
    }
    return {};
}

} // namespace mechcheck::suites
