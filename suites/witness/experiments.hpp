#pragma once

// The kinds of experiment that a witness can be, but for that against NEURON.

#include <functional>

#include "suites/witness/in_arbor.hpp"

namespace mechcheck::suites::witness {

// Shrinking edits the protocol, and the plan is derived from it anew, so that its claim stays true of correct
// mechanisms.
struct experiment {
    suites::protocol protocol;
    std::function<std::optional<plan>(const suites::protocol&)> derive; // unset if that protocol cannot test the claim
    int fewest_steps = 1;
    bool needs_its_stimuli = false; // the fault is that nothing happens, which any poorer protocol shows too
};

// In the order in which to try them. Empty if the evidence is of another kind.
using experiments = std::vector<experiment>;

// One trace that must be finite, keep within limits, settle or respond.
experiments one_cell(subject&, const evidence&);

// A current, against its driving force. For a junction that takes a joined pair.
experiments driving_force(subject&, const evidence&);

// A claim about a recorded trace, on just its own protocols. Nothing is shrunk, since nothing says which changes would
// leave it true of a correct mechanism.
std::optional<plan> as_it_was_run(const subject&, const evidence&);

// Two arrangements of the same instances, which must agree.
experiments arrangements(subject&, const evidence&);

// The same noise at two step sizes, which must be equally strong.
experiments noise_strength(subject&, const evidence&);

// Events on synapses that Arbor may merge.
experiments synapses(subject&, const evidence&);

// A pool, or a reversal potential, beside a channel, Nernst or another writer.
experiments company(subject&, const evidence&);

// The binary, against the value that its NMODL gives.
experiments against_source(subject&, const evidence&);

// One experiment for each protocol and reading, with the plan that `derive` makes of them.
experiments for_each_reading(const std::vector<protocol>&, const std::vector<reading>&,
                             const std::function<std::optional<plan>(const protocol&, const reading&)>& derive,
                             int fewest_steps = 1);

void append(experiments& all, experiments more);

// The plan that two sides be equal but for rounding.
plan agreement(std::string claim, const reading&, side first, side second);

} // namespace mechcheck::suites::witness
