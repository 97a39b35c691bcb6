#pragma once

// Parses the bodies of blocks.

#include "nmodl/syntax/tokens.hpp"
#include "nmodl/syntax/tree.hpp"

namespace mechcheck::nmodl {

// From "{" to the matching "}".
std::vector<statement> parse_body(token_stream&);

// Refuses the keywords of NEURON's NMODL that Arbor's dialect lacks, such as VERBATIM.
void refuse_unsupported(const token_stream&);

} // namespace mechcheck::nmodl
