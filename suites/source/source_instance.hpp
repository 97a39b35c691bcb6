#pragma once

// The source's side of a comparison.

#include "nmodl/evaluation/evaluator.hpp"
#include "suites/clamp/patch.hpp"

namespace mechcheck::suites {

using evaluator_change = std::function<void(nmodl::evaluator&)>;

// The NMODL source evaluated beside one instance of a patch, on the same inputs.
class source_instance {
public:
    // What the source says that a callback does to one of the patch's quantities.
    struct expectation {
        std::size_t quantity;
        double value;
        int line;          // of the equation; 0 if the source leaves the quantity alone
        std::size_t order; // of that equation's evaluation
        int slot = -1;     // if the quantity is a variable of the source
    };

    // `declared` is the mechanism's metadata before any derivation; it must agree with the source.
    source_instance(const nmodl::source&, const abi::mechanism_info& declared, patch&, std::size_t instance);

    // Copies the inputs that the patch gives the callback. The noise is 0.
    void take_inputs(abi::callback, double dt_ms);
    void take_noise(double factor);
    void take_state();

    // Runs the source's part of a callback. For advance_state that leaves the rates and does not move the state.
    void run(abi::callback, const std::vector<abi::event>& = {});

    // A copy that has repeated the last run() from the same values, after `change` was made to its evaluator.
    source_instance what_if(const evaluator_change& change) const;

    // In the terms of a trace's frame, and in the order of the source's equations.
    std::vector<expectation> expectations(abi::callback) const;

    // The patch's quantity for a state variable or a diffusive concentration of the source.
    std::optional<std::size_t> quantity_of(int slot) const { return quantity_of_slot_[slot]; }

    // Makes the site supply that value for an input of the source. False if no site holds that input.
    bool supply(site&, int slot, double value) const;

    // The size of the largest finite STATE, which sets the rounding error of a solver.
    double largest_state() const;

    nmodl::evaluator& evaluator() { return evaluator_; }
    const nmodl::evaluator& evaluator() const { return evaluator_; }

private:
    std::optional<double> input(const nmodl::variable&, abi::callback, double dt_ms) const;
    std::size_t ion_quantity(const nmodl::variable&) const;
    double current_scale() const;

    const nmodl::source& source_;
    const abi::mechanism_info& declared_;
    patch& patch_;
    std::size_t instance_;
    nmodl::evaluator evaluator_;
    std::vector<std::optional<std::size_t>> quantity_of_slot_;

    // Of the last run().
    abi::callback callback_ = abi::callback::init_mechanism;
    std::vector<abi::event> events_;
    std::vector<nmodl::evaluator::cell> cells_before_;
};

} // namespace mechcheck::suites
