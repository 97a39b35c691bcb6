#pragma once

// The kinds of experiment that a witness can be, but for that against NEURON. Each has a file of its name.

#include <functional>

#include "suites/witness/models.hpp"

namespace mechcheck::suites::witness {

// Shrinking edits the model, and the plan is derived from it anew, so that its claim stays true of correct mechanisms.
struct experiment {
    witness::model model;
    std::function<std::optional<plan>(const witness::model&)> derive; // unset if that model cannot test the claim
    int fewest_steps = 1;
    bool needs_its_stimuli = false; // the fault is that nothing happens, which any poorer model shows too
};

// In the order in which to try them. Empty if the evidence is of another kind.
using experiments = std::vector<experiment>;

// One trace that must be finite, keep within limits, settle or respond.
experiments one_cell(subject&, const evidence&);

// A current, against its driving force. For a junction that takes a joined pair.
experiments driving_force(subject&, const evidence&);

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

// One experiment for each model and reading, with the plan that `derive` makes of them.
experiments for_each_reading(const std::vector<model>&, const std::vector<reading>&,
                             const std::function<std::optional<plan>(const model&, const reading&)>& derive,
                             int fewest_steps = 1);

void append(experiments& all, experiments more);

// The plan that two sides be equal but for rounding.
plan agreement(std::string claim, const reading&, side first, side second);

} // namespace mechcheck::suites::witness
