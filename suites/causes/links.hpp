#pragma once

// Which findings are symptoms of others. A link is never guessed: both are in the same place, or the symptom goes when
// the cause is avoided.

#include <functional>

#include "suites/rule.hpp"

namespace mechcheck::suites {

struct rule_outcome {
    const suites::rule* rule = nullptr;
    suites::outcome outcome;
};

struct causal_link {
    std::size_t symptom = 0, cause = 0; // among the outcomes
    std::string proof;                  // "It is gone with n held still"

    auto fields() { return std::tie(symptom, cause, proof); }
};

// Whether find_links() has anything to try.
bool may_be_linked(const std::vector<rule_outcome>&);

// Tells each link at once, since a later experiment may crash. A symptom gets one cause, which is at least as grave.
void find_links(subject&, const std::vector<rule_outcome>&, const std::function<void(const causal_link&)>& tell);

} // namespace mechcheck::suites
