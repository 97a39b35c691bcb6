// Expressions and statements. What needs a solver is in evaluator_solve.cpp.

#include "reference_sim/nmodl/evaluator.hpp"

#include <algorithm>
#include <cmath>
#include <limits>

#include "reference_sim/nmodl/builtins.hpp"

namespace mechcheck::nmodl {
namespace {

using op = expression::op;

const evaluator::cell unset_cell{std::numeric_limits<double>::quiet_NaN()};

double combine(op what, double a, double b) {
    switch (what) {
    case op::add: return a + b;
    case op::subtract: return a - b;
    case op::multiply: return a * b;
    case op::divide: return a / b;
    case op::power: return std::pow(a, b);
    case op::less: return a < b;
    case op::less_equal: return a <= b;
    case op::greater: return a > b;
    case op::greater_equal: return a >= b;
    case op::equal: return a == b;
    default: return a != b;
    }
}

} // namespace

evaluator::evaluator(const source& text): source_(text), cells_(text.variables.size(), unset_cell) {
    if (const auto* breakpoint = text.find(block::type::breakpoint)) breakpoint_body_ = &breakpoint->body;
    for (std::size_t slot = 0; slot < cells_.size(); ++slot) {
        if (const auto& value = text.variables[slot].value) set(static_cast<int>(slot), *value);
    }
}

void evaluator::set(int slot, double value) {
    cells_[slot].value = value;
    cells_[slot].is_set = true;
}

void evaluator::forget_assignments() {
    for (auto& c: cells_) c.order = 0;
}

void evaluator::assign(int slot, double value, int line) { cells_[slot] = {value, true, line, ++assignments_}; }

double evaluator::read(int slot, int line) {
    if (!cells_[slot].is_set && on_unset_read) on_unset_read(slot, line);
    return cells_[slot].value;
}

double evaluator::evaluate(const expression& e) {
    switch (e.what) {
    case op::number: return e.value;
    case op::variable: return read(e.index, e.line);
    case op::call: return call(e);
    case op::negate: return -evaluate(e.operands[0]);
    case op::logical_not: return evaluate(e.operands[0]) == 0;
    case op::logical_and: return evaluate(e.operands[0]) != 0 && evaluate(e.operands[1]) != 0;
    case op::logical_or: return evaluate(e.operands[0]) != 0 || evaluate(e.operands[1]) != 0;
    default: break;
    }
    const double a = evaluate(e.operands[0]), b = e.operands.size() > 1 ? evaluate(e.operands[1]) : 0;
    if (e.what == op::builtin) return builtins()[e.index].apply(a, b);
    if (e.what == op::divide && on_division)
        on_division({call_path_ + static_cast<std::size_t>(e.index), e.line, a, b});
    return combine(e.what, a, b);
}

// Without recursion each block can keep its own slots, once all arguments have been computed.
double evaluator::call(const expression& e) {
    const auto& callee = source_.blocks[e.index];
    for (const auto& operand: e.operands) {
        const double value = evaluate(operand);
        arguments_.push_back(value);
    }
    for (auto argument = callee.arguments.rbegin(); argument != callee.arguments.rend(); ++argument) {
        set(argument->slot, arguments_.back());
        arguments_.pop_back();
    }
    if (callee.result >= 0) cells_[callee.result] = unset_cell;
    const auto outer_path = call_path_;
    call_path_ = (call_path_ + reinterpret_cast<std::uintptr_t>(&e)) * 0x9e3779b97f4a7c15;
    execute(callee.body);
    call_path_ = outer_path;
    return callee.result >= 0 ? read(callee.result, callee.line) : 0;
}

void evaluator::add_rate(int slot, double value, int line) {
    const auto found = std::ranges::find(rates_, slot, &rate::slot);
    if (found == rates_.end()) rates_.push_back({slot, value, line});
    else found->value += value;
}

// Mass action.
void evaluator::react(const statement& s) {
    const auto flux_of = [&](const expression& constant, const std::vector<term>& species) {
        double flux = evaluate(constant);
        for (const auto& t: species)
            flux *= t.factor == 1 ? read(t.slot, s.line) : std::pow(read(t.slot, s.line), t.factor);
        return flux;
    };
    const double net = flux_of(s.values[0], s.left) - flux_of(s.values[1], s.right);
    for (const auto& t: s.left) add_rate(t.slot, -t.factor * net, s.line);
    for (const auto& t: s.right) add_rate(t.slot, t.factor * net, s.line);
}

void evaluator::execute(const std::vector<statement>& body) {
    using type = statement::type;
    for (const auto& s: body) {
        switch (s.what) {
        case type::local:
            for (const auto& t: s.left) cells_[t.slot] = unset_cell;
            break;
        case type::assignment: assign(s.left[0].slot, evaluate(s.values[0]), s.line); break;
        case type::derivative: add_rate(s.left[0].slot, evaluate(s.values[0]), s.line); break;
        case type::call: evaluate(s.values[0]); break;
        case type::conditional: execute(evaluate(s.values[0]) != 0 ? s.body : s.alternative); break;
        case type::reaction: react(s); break;
        case type::conserve: conservations_.push_back({s.left, evaluate(s.values[0]), s.line}); break;
        case type::equation: residuals_.push_back(evaluate(s.values[0]) - evaluate(s.values[1])); break;
        case type::compartment:
            for (const auto& t: s.left) volumes_.push_back({{}, evaluate(s.values[0]), t.slot});
            break;
        case type::solve:
            if (&body != breakpoint_body_) solve_now(s);
            break;
        }
    }
}

// A reaction's flux is an amount, so a species' compartment divides its rate and weighs it in a conserved sum.
void evaluator::evaluate_block(const block& b) {
    const auto first_conservation = conservations_.size();
    volumes_.clear();
    execute(b.body);
    for (const auto& volume: volumes_) {
        for (auto& r: rates_) r.value /= r.slot == volume.slot ? volume.factor : 1;
        for (auto k = first_conservation; k < conservations_.size(); ++k) {
            for (auto& t: conservations_[k].terms) t.factor *= t.slot == volume.slot ? volume.factor : 1;
        }
    }
}

void evaluator::run_initial() {
    if (const auto* b = source_.find(block::type::initial)) execute(b->body);
}

void evaluator::run_breakpoint() {
    if (breakpoint_body_) execute(*breakpoint_body_);
}

void evaluator::run_event(block::type which, double argument) {
    const auto* b = source_.find(which);
    if (!b) return;
    if (!b->arguments.empty()) set(b->arguments[0].slot, argument);
    execute(b->body);
}

} // namespace mechcheck::nmodl
