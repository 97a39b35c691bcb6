#pragma once

// The last step of a check, and the only one that leaves anything out: symptoms go under their causes.

#include "harness/check/judged_result.hpp"

namespace mechcheck::harness {

// Takes one mechanism's results after the waivers. A folded finding becomes a skip that keeps its fields and names a
// cause, which is itself shown or waived. Each rule's results stay together, the gravest first.
std::vector<reports::result> fold(std::vector<judged_result>);

} // namespace mechcheck::harness
