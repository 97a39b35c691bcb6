#pragma once

// Reads NMODL text into a tree.

#include "nmodl/syntax/tree.hpp"

namespace mechcheck::nmodl {

// Parses and binds decoded text. Throws input_error with the file, the line and the cause.
source parse(std::string_view text, const std::string& file_name, host_inputs = {});

// The mechanism's name in a text that may not parse; empty if there is none.
std::string find_name(std::string_view text);

} // namespace mechcheck::nmodl
