// SOLVE statements: rates, integration, steady states and linear systems.

#include <algorithm>
#include <cmath>
#include <set>
#include <utility>

#include "nmodl/evaluation/evaluator.hpp"
#include "nmodl/evaluation/solvers.hpp"

namespace mechcheck::nmodl {
namespace {

void collect_states(const source& text, const expression& e, std::set<int>& slots) {
    if (e.what == expression::op::variable && text.variables[e.index].what == variable::role::state)
        slots.insert(e.index);
    for (const auto& operand: e.operands) collect_states(text, operand, slots);
}

std::vector<int> slots_of(const std::vector<evaluator::rate>& rates) {
    std::vector<int> slots(rates.size());
    std::ranges::transform(rates, slots.begin(), &evaluator::rate::slot);
    return slots;
}

// A rate that a condition leaves out is 0.
void copy_rates(const std::vector<evaluator::rate>& rates, const std::vector<int>& slots, std::vector<double>& into) {
    for (std::size_t k = 0; k < slots.size(); ++k) {
        const auto found = std::ranges::find(rates, slots[k], &evaluator::rate::slot);
        into[k] = found == rates.end() ? 0 : found->value;
    }
}

} // namespace

void evaluator::evaluate_rates() {
    rates_.clear();
    conservations_.clear();
    if (!breakpoint_body_) return;
    for (const auto& s: *breakpoint_body_) {
        if (s.what != statement::type::solve) continue;
        const auto& target = source_.blocks[s.block];
        if (s.steady || target.what == block::type::linear) solve_now(s);
        else evaluate_block(target);
    }
}

// Leaves the rates that other blocks have given as they were.
void evaluator::solve_now(const statement& s) {
    const auto& target = source_.blocks[s.block];
    const auto other_rates = rates_;
    const auto other_conservations = conservations_;
    if (skips_solvers || target.what == block::type::procedure) evaluate_block(target);
    else if (target.what == block::type::linear) solve_linear(target, s.node);
    else solve_steady_state(target, s.node);
    rates_ = other_rates;
    conservations_ = other_conservations;
    residuals_.clear();
}

void evaluator::solve_for(const std::vector<int>& slots, int line, int node,
                          const std::function<void(std::vector<double>&)>& residuals) {
    if (slots.empty()) return;
    const auto seed = std::exchange(rounding_seed, 0); // differences need a smooth function
    std::vector<double> x(slots.size());
    std::ranges::transform(slots, x.begin(), [&](int slot) { return cells_[slot].value; });
    const bool found = find_root(
        [&](const std::vector<double>& trial, std::vector<double>& result) {
            for (std::size_t k = 0; k < slots.size(); ++k) set(slots[k], trial[k]);
            residuals(result);
        },
        x);
    for (std::size_t k = 0; k < slots.size(); ++k) assign(slots[k], found ? x[k] : std::nan(""), line, node);
    rounding_seed = seed;
}

void evaluator::solve_linear(const block& b, int node) {
    std::set<int> unknowns;
    for (const auto& s: b.body) {
        if (s.what != statement::type::equation) continue;
        for (const auto& side: s.values) collect_states(source_, side, unknowns);
    }
    for (int slot: unknowns) set(slot, 0);
    solve_for({unknowns.begin(), unknowns.end()}, b.line, node, [&](std::vector<double>& result) {
        residuals_.clear();
        execute(b.body);
        residuals_.resize(result.size());
        result = residuals_;
    });
}

// As in NEURON: one backward-Euler step of 1e9 ms, in which each CONSERVE replaces the equation of one of its species.
void evaluator::solve_steady_state(const block& b, int node) {
    constexpr double forever = 1e9; // [ms]
    const auto evaluate_once = [&] {
        rates_.clear();
        conservations_.clear();
        evaluate_block(b);
    };
    const auto watcher = std::exchange(on_unset_read, {}); // the unknowns need no first value
    missed_last_branch_ = 0;
    evaluate_once();
    if (missed_last_branch_ > 0) unset_steady_state_line = missed_last_branch_;
    on_unset_read = watcher;
    const auto slots = slots_of(rates_);
    std::vector<double> start;
    for (int slot: slots) set(slot, start.emplace_back(std::isfinite(cells_[slot].value) ? cells_[slot].value : 0));
    solve_for(slots, b.line, node, [&](std::vector<double>& result) {
        evaluate_once();
        copy_rates(rates_, slots, result);
        std::set<int> replaced;
        for (std::size_t k = 0; conservations_.empty() && k < slots.size(); ++k)
            result[k] -= (cells_[slots[k]].value - start[k]) / forever;
        for (const auto& law: conservations_) {
            const auto free = std::find_if(law.terms.rbegin(), law.terms.rend(), [&](const term& t) {
                return std::ranges::count(slots, t.slot) > 0 && replaced.insert(t.slot).second;
            });
            if (free != law.terms.rend()) result[std::ranges::find(slots, free->slot) - slots.begin()] = excess(law);
        }
    });
}

double evaluator::excess(const conservation& law) const {
    double sum = -law.total;
    for (const auto& t: law.terms) sum += t.factor * cells_[t.slot].value;
    return sum;
}

bool evaluator::keeps(const conservation& law) const {
    double net = 0, gross = 0, size = 0;
    for (const auto& t: law.terms) {
        const auto found = std::ranges::find(rates_, t.slot, &rate::slot);
        const double change = found == rates_.end() ? 0 : t.factor * found->value;
        net += change;
        gross += std::abs(change);
        size += std::abs(t.factor * cells_[t.slot].value);
    }
    return std::abs(net) <= 1e-6 * gross + 1e-9 * size && std::abs(excess(law)) <= 1e-13 * size;
}

// Iterative proportional fitting, which keeps amounts positive.
bool evaluator::restore_conservation(int fixed_slot) {
    constexpr int most_rounds = 200;
    constexpr double exact = 2e-15; // relative to the total
    for (int round = 0; round < most_rounds; ++round) {
        bool all_hold = true;
        for (const auto& law: conservations_) {
            const double surplus = excess(law);
            if (std::abs(surplus) <= exact * std::abs(law.total)) continue;
            all_hold = false;
            double movable = 0;
            const auto is_movable = [&](const term& t) { return t.slot != fixed_slot && t.factor > 0; };
            for (const auto& t: law.terms) movable += is_movable(t) ? t.factor * cells_[t.slot].value : 0;
            if (!(movable > surplus && movable > 0)) return false;
            for (const auto& t: law.terms) cells_[t.slot].value *= is_movable(t) ? 1 - surplus / movable : 1;
        }
        if (all_hold) return true;
    }
    return false;
}

// BREAKPOINT may assign what the rates use, but each callback reads an ion's inputs afresh.
void evaluator::evaluate_step() {
    std::vector<std::pair<int, double>> inputs;
    for (int slot = 0; slot < std::ssize(cells_); ++slot) {
        const auto& v = source_.variables[slot];
        if (v.what == variable::role::ion && !v.is_written) inputs.emplace_back(slot, cells_[slot].value);
    }
    run_breakpoint();
    for (const auto& [slot, value]: inputs) set(slot, value);
    evaluate_rates();
}

bool evaluator::integrate(double duration_ms) {
    evaluate_rates();
    const auto slots = slots_of(rates_);
    std::vector<double> x(slots.size());
    std::ranges::transform(slots, x.begin(), [&](int slot) { return cells_[slot].value; });
    const auto rates_at = [&](const std::vector<double>& trial, std::vector<double>& result) {
        for (std::size_t k = 0; k < slots.size(); ++k) set(slots[k], trial[k]);
        evaluate_step();
        copy_rates(rates_, slots, result);
    };
    if (!slots.empty() && !nmodl::integrate(rates_at, x, duration_ms)) return false;
    std::vector<double> unused(x.size());
    rates_at(x, unused);
    return true;
}

void evaluator::take_explicit_step(double dt_ms) {
    evaluate_step();
    for (const auto& r: rates_) set(r.slot, cells_[r.slot].value + dt_ms * r.value);
}

} // namespace mechcheck::nmodl
