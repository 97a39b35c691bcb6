#include "nmodl/evaluation/branch_search.hpp"

#include <algorithm>
#include <cmath>
#include <deque>
#include <map>

namespace mechcheck::nmodl {
namespace {

constexpr std::size_t most_statements = 400'000; // about 20 ms; a usual mechanism takes a hundredth of it
constexpr std::size_t first_attempts = 5;        // at one threshold; each further starting point adds one
constexpr int most_halvings = 60;
constexpr double closeness = 1e-4;  // to a threshold, relative to it: a hundredth of a change that has to show
constexpr double noticeable = 1e-3; // a share of a result, of which a hundredth still shows

// One evaluation of the callback.
struct trial {
    double setting = 0; // of the knob that was turned
    std::vector<evaluator::cell> cells = {};
    std::vector<evaluator::operation> decisions = {};

    const evaluator::operation* find(std::size_t id) const {
        const auto found = std::ranges::find(decisions, id, &evaluator::operation::id);
        return found == decisions.end() || std::isnan(found->left - found->right) ? nullptr : &*found;
    }
};

double margin_of(const evaluator::operation& d) { return d.left - d.right; }

bool tests_equality(const evaluator::operation& d) {
    return d.where->what == expression::op::equal || d.where->what == expression::op::not_equal;
}

bool are_opposite(const evaluator::operation& a, const evaluator::operation& b) {
    return a.holds != b.holds || (tests_equality(a) && margin_of(a) * margin_of(b) < 0);
}

bool is_near_threshold(const evaluator::operation& d) {
    return d.left == 0 || d.right == 0 || std::abs(margin_of(d)) <= closeness * std::abs(d.right);
}

// Sorted, and with the present value among them. None is round, for a round one may lie on a threshold.
std::vector<double> settings_of(const knob& k, double present) {
    auto settings = k.choices;
    if (k.scale == knob::scale::logarithmic) {
        const double size = 1.0371 * (present == 0 ? 1 : present);
        for (double factor:
             {1e-12, 1e-8, 1e-5, 1e-3, 1e-2, 0.1, 0.4, 2.5, 10., 1e2, 1e3, 1e5, 1e8, 1e12, 0., -1e-3, -1., -1e3, -1e8})
            settings.push_back(std::clamp(factor * size, k.low, k.high));
    }
    settings.push_back(present);
    std::ranges::sort(settings);
    settings.erase(std::unique(settings.begin(), settings.end()), settings.end());
    return settings;
}

class branch_search {
public:
    branch_search(const source& text, abi::callback which, const std::vector<knob>& knobs):
        source_(text), callback_(which), knobs_(knobs), evaluator_(text) {
        evaluator_.skips_solvers = true;
        evaluator_.on_decision = [this](const evaluator::operation& d) { decisions_.push_back(d); };
    }

    std::vector<situation> run(const std::vector<std::vector<evaluator::cell>>& starts) {
        for (std::size_t k = 0; k < starts.size(); ++k) {
            note_outcomes(evaluate(starts[k]));
            for (waiting_.push_back({k, starts[k]}); !waiting_.empty(); waiting_.pop_front()) {
                if (has_budget()) explore(waiting_.front());
            }
        }
        return std::move(found_);
    }

private:
    struct threshold {
        bool has_held = false, has_failed = false;
        bool is_pinned = false; // it was straddled where it decides a result
        std::size_t attempts = 0;
    };

    // The trials on both sides of a threshold.
    struct bracket {
        trial near, far;
    };

    bool has_budget() const { return evaluator_.statements_executed() < most_statements; }

    trial evaluate(std::vector<evaluator::cell> cells) {
        evaluator_.restore(cells);
        evaluator_.forget_assignments();
        decisions_.clear();
        evaluator_.run(callback_);
        return {0, std::move(cells), decisions_};
    }

    // A setting that breaks a conserved sum for good reaches no decision.
    trial turn(const knob& k, double setting) {
        constexpr double largest_float = 1e38;
        if (k.is_float) setting = static_cast<float>(std::clamp(setting, -largest_float, largest_float));
        auto cells = here_->cells;
        cells[k.slot].value = setting;
        auto result = evaluate(cells);
        if (callback_ == abi::callback::advance_state && !evaluator_.conservations().empty()) {
            evaluator_.restore(cells);
            result = evaluator_.restore_conservation(k.slot) ? evaluate(evaluator_.cells()) : trial{};
        }
        result.setting = setting;
        return result;
    }

    std::vector<double> results_of(const trial& t) {
        evaluate(t.cells);
        std::vector<double> results;
        for (std::size_t slot = 0; slot < t.cells.size(); ++slot) {
            if (source_.variables[slot].what != variable::role::local)
                results.push_back(evaluator_.cells()[slot].value);
        }
        for (const auto& r: evaluator_.rates()) results.push_back(r.value);
        return results;
    }

    bool decides_a_result(const trial& t, std::size_t id, double by_share = noticeable) {
        const auto plain = results_of(t);
        evaluator_.overruled_decision = id;
        const auto overruled = results_of(t);
        evaluator_.overruled_decision.reset();
        return !std::ranges::equal(plain, overruled, [&](double a, double b) {
            return a == b || std::abs(a - b) <= by_share * std::abs(a) || (std::isnan(a) && std::isnan(b));
        });
    }

    // Whether any was new.
    bool note_outcomes(const trial& t) {
        bool is_new = false;
        for (const auto& d: t.decisions) {
            auto& seen = d.holds ? thresholds_[d.id].has_held : thresholds_[d.id].has_failed;
            is_new |= !seen;
            seen = true;
        }
        return is_new;
    }

    void keep(const trial& t, bool overshoots, bool is_worth_exploring = false) {
        found_.push_back({here_->start, t.cells, overshoots || here_->overshoots});
        if (note_outcomes(t) || is_worth_exploring) waiting_.push_back(found_.back());
    }

    void explore(const situation& from) {
        here_ = &from;
        nudged_.clear();
        sweeps_.clear();
        const auto plain = evaluate(from.cells);
        std::vector<const knob*> read;
        for (const auto& k: knobs_) {
            if (evaluator_.cells()[k.slot].was_read && std::isfinite(from.cells[k.slot].value)) read.push_back(&k);
        }
        for (const auto& d: plain.decisions) {
            auto& goal = thresholds_[d.id];
            if (goal.is_pinned || goal.attempts >= first_attempts + from.start || !plain.find(d.id) || !has_budget())
                continue;
            if (goal.has_held && goal.has_failed && !decides_a_result(plain, d.id, 0)) continue;
            ++goal.attempts;
            for (const auto* k: read) {
                if (moves(*k, d) && cross(*k, d)) break;
            }
        }
    }

    bool moves(const knob& k, const evaluator::operation& d) {
        constexpr double nudge = 0.137;
        const double present = here_->cells[k.slot].value;
        if (k.scale == knob::scale::discrete) return true;
        if (!nudged_.contains(&k)) nudged_[&k] = turn(k, present == 0 ? nudge : present * (1 - nudge));
        const auto* there = nudged_[&k].find(d.id);
        return !there || there->left != d.left || there->right != d.right;
    }

    const std::vector<trial>& sweep(const knob& k) {
        auto& trials = sweeps_[&k];
        if (!trials.empty()) return trials;
        for (double setting: settings_of(k, here_->cells[k.slot].value)) trials.push_back(turn(k, setting));
        return trials;
    }

    // Towards `outside`, where an enclosing condition keeps the decision from being reached.
    std::optional<bracket> search_edge(const knob& k, const evaluator::operation& d, trial inside, double outside) {
        for (int n = 0; n < most_halvings / 3; ++n) {
            auto middle = turn(k, (inside.setting + outside) / 2);
            const auto* there = middle.find(d.id);
            if (there && are_opposite(d, *there)) return bracket{std::move(inside), std::move(middle)};
            if (there) inside = std::move(middle);
            else outside = middle.setting;
        }
        return {};
    }

    // A narrow window lies where the margin has a minimum. This is a golden-section search.
    std::optional<bracket> search_dip(const knob& k, const evaluator::operation& d, double low, trial best,
                                      double high) {
        constexpr double golden = 0.381966;
        for (int n = 0; n < most_halvings; ++n) {
            const bool goes_up = high - best.setting > best.setting - low;
            auto next = turn(k, best.setting + golden * ((goes_up ? high : low) - best.setting));
            const auto* there = next.find(d.id);
            if (there && are_opposite(d, *there)) return bracket{std::move(best), std::move(next)};
            if (there && std::abs(margin_of(*there)) < std::abs(margin_of(*best.find(d.id)))) {
                (goes_up ? low : high) = best.setting;
                best = std::move(next);
            }
            else (goes_up ? high : low) = next.setting;
        }
        return {};
    }

    std::optional<bracket> find_bracket(const knob& k, const evaluator::operation& d) {
        const auto& trials = sweep(k);
        const auto count = std::ssize(trials);
        const auto own =
            std::ranges::lower_bound(trials, here_->cells[k.slot].value, {}, &trial::setting) - trials.begin();
        std::vector<std::pair<const trial*, const trial*>> edges;
        for (std::ptrdiff_t distance = 1; distance < count; ++distance) {
            for (const std::ptrdiff_t direction: {1, -1}) {
                const auto at = own + direction * distance;
                if (at < 0 || at >= count || at - direction >= count) continue;
                const auto &near = trials[at - direction], &far = trials[at];
                if (!near.find(d.id) || are_opposite(d, *near.find(d.id))) continue;
                if (!far.find(d.id)) edges.emplace_back(&near, &far);
                else if (are_opposite(d, *far.find(d.id))) return bracket{near, far};
            }
        }
        if (k.scale == knob::scale::discrete) return {};
        for (const auto& [inside, outside]: edges) {
            if (auto found = search_edge(k, d, *inside, outside->setting)) return found;
        }
        const auto distance_at = [&](std::ptrdiff_t at) {
            const auto* there = trials[at].find(d.id);
            return there ? std::abs(margin_of(*there)) : std::nan("");
        };
        for (std::ptrdiff_t at = 1; at + 1 < count; ++at) {
            if (!(distance_at(at) < distance_at(at - 1) && distance_at(at) < distance_at(at + 1))) continue;
            if (auto found = search_dip(k, d, trials[at - 1].setting, trials[at], trials[at + 1].setting)) return found;
        }
        return {};
    }

    void narrow(const knob& k, const evaluator::operation& d, bracket& b, double relative_width) {
        constexpr double near_zero = 1e-5; // of the first width: a threshold at 0 has no size of its own
        const double first_width = std::abs(b.far.setting - b.near.setting);
        for (int n = 0; n < most_halvings && k.scale != knob::scale::discrete; ++n) {
            const double width = std::abs(b.far.setting - b.near.setting);
            const bool is_narrow = width <= relative_width * std::max(std::abs(b.far.setting), near_zero * first_width);
            if (is_narrow && is_near_threshold(*b.near.find(d.id)) && is_near_threshold(*b.far.find(d.id))) return;
            auto middle = turn(k, (b.near.setting + b.far.setting) / 2);
            const auto* there = middle.find(d.id);
            if (!there || middle.setting == b.near.setting || middle.setting == b.far.setting) return;
            const bool is_hit = tests_equality(d) && there->holds != d.holds;
            (are_opposite(d, *there) ? b.far : b.near) = std::move(middle);
            if (is_hit) return;
        }
    }

    // What is compared for equality is a number that somebody typed, mostly with few digits.
    bool hit_exactly(const knob& k, const evaluator::operation& d, bracket b) {
        constexpr int most_digits = 7;
        narrow(k, d, b, 0);
        const double root = b.far.setting;
        for (int digits = 0; digits <= most_digits && k.scale != knob::scale::discrete; ++digits) {
            const double shift = std::pow(10, digits - 1 - std::floor(std::log10(std::abs(root))));
            auto typed = turn(k, digits == 0 ? 0 : std::round(root * shift) / shift);
            if (!typed.find(d.id) || typed.find(d.id)->holds == d.holds) continue;
            b.far = std::move(typed);
            break;
        }
        if (b.far.find(d.id)->holds == d.holds) return false;
        keep(b.far, false);
        thresholds_[d.id].is_pinned = decides_a_result(b.far, d.id);
        return true;
    }

    bool cross(const knob& k, const evaluator::operation& d) {
        auto found = find_bracket(k, d);
        if (!found) return false;
        if (tests_equality(d) && margin_of(d) != 0) return hit_exactly(k, d, *found);
        const auto beyond = found->far;
        if (!tests_equality(d)) narrow(k, d, *found, closeness);
        const auto& goal = thresholds_[d.id];
        const bool is_new_side = !(d.holds ? goal.has_failed : goal.has_held);
        thresholds_[d.id].is_pinned = decides_a_result(found->far, d.id) || decides_a_result(found->near, d.id) ||
                                      (d.where->what == expression::op::builtin && decides_a_result(beyond, d.id));
        keep(found->near, false);
        keep(found->far, tests_equality(d) && k.scale != knob::scale::discrete);
        if (beyond.setting != found->far.setting) keep(beyond, true, is_new_side);
        return true;
    }

    const source& source_;
    abi::callback callback_;
    const std::vector<knob>& knobs_;
    evaluator evaluator_;
    std::vector<evaluator::operation> decisions_; // of the present trial
    std::map<std::size_t, threshold> thresholds_;
    std::deque<situation> waiting_;
    std::vector<situation> found_;

    // The situation that is being explored, and what turning each knob does there.
    const situation* here_ = nullptr;
    std::map<const knob*, trial> nudged_;
    std::map<const knob*, std::vector<trial>> sweeps_;
};

} // namespace

std::vector<situation> search_branches(const source& text, abi::callback which, const std::vector<knob>& knobs,
                                       const std::vector<std::vector<evaluator::cell>>& starts) {
    return branch_search(text, which, knobs).run(starts);
}

} // namespace mechcheck::nmodl
