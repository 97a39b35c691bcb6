#pragma once

// The witness of a finding that compares a port with its original: a plan that holds NEURON's number. No other
// experiment may stand in for it, since a faithful port can break any other claim. This runs only in a worker.

#include "suites/subject.hpp"
#include "suites/witness/plan.hpp"

namespace mechcheck::suites::witness {

bool is_about_neuron(std::string_view rule);

// False for a finding on an original that does not run.
bool has_number_from_neuron(std::string_view rule, const std::optional<evidence>&);

struct plan_or_obstacle {
    std::optional<witness::plan> plan;
    std::string obstacle = {};
};

plan_or_obstacle against_neuron(subject&, std::string_view rule, const std::optional<evidence>&);

} // namespace mechcheck::suites::witness
