#pragma once

#include <functional>

#include "reference_sim/nmodl/syntax.hpp"

namespace mechcheck::nmodl {

// One instance of a mechanism, computed straight from its source. The caller sets the inputs.
class evaluator {
public:
    struct cell {
        double value = 0;
        bool is_set = false;
        int line = 0;          // of the last assignment
        std::size_t order = 0; // counts assignments; 0 for none since forget_assignments()
    };

    struct rate {
        int slot;
        double value; // per ms
        int line;
    };

    // sum(factor * variable) = total
    struct conservation {
        std::vector<term> terms;
        double total;
        int line;
    };

    struct division {
        std::size_t id; // of the operator together with the calls that led to it
        int line;
        double numerator, denominator;
    };

    explicit evaluator(const source&);

    const cell& operator[](int slot) const { return cells_[slot]; }
    void set(int slot, double value);
    void forget_assignments();

    void run_initial();
    void run_breakpoint(); // without its SOLVE statements
    void run_event(block::type, double argument);

    // Runs the blocks that BREAKPOINT solves, for their assignments and rates. It does not move the state.
    void evaluate_rates();
    const std::vector<rate>& rates() const { return rates_; }
    const std::vector<conservation>& conservations() const { return conservations_; }

    // How far the present values are from a conserved sum.
    double excess(const conservation&) const;

    // Whether the sum holds and the rates keep it. Otherwise CONSERVE overrules one of the equations.
    bool keeps(const conservation&) const;

    // Follows the differential equations with the inputs held. False if the solver fails.
    bool integrate(double duration_ms);

    // One Euler-Maruyama step; the noise variables must hold standard normal numbers over sqrt(dt).
    void take_explicit_step(double dt_ms);

    // For looking into a run. While `skips_solvers` is set, a SOLVE evaluates its block once and changes nothing.
    std::function<void(int slot, int line)> on_unset_read;
    std::function<void(const division&)> on_division;
    bool skips_solvers = false;

private:
    double evaluate(const expression&);
    double call(const expression&);
    double read(int slot, int line);
    void assign(int slot, double value, int line);
    void execute(const std::vector<statement>&);
    void add_rate(int slot, double value, int line);
    void react(const statement&);
    void evaluate_block(const block&);
    void solve_now(const statement&);
    void solve_for(const std::vector<int>& slots, int line, const std::function<void(std::vector<double>&)>& residuals);
    void solve_linear(const block&);
    void solve_steady_state(const block&);

    const source& source_;
    const std::vector<statement>* breakpoint_body_ = nullptr;
    std::vector<cell> cells_;
    std::size_t assignments_ = 0;
    std::size_t call_path_ = 0;
    std::vector<double> arguments_;
    std::vector<rate> rates_;
    std::vector<conservation> conservations_;
    std::vector<term> volumes_;
    std::vector<double> residuals_;
};

} // namespace mechcheck::nmodl
