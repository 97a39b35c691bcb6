#pragma once

#include <string>

namespace mechcheck::abi {

// Throws input_error unless the file is a whole shared library for this machine. dlopen would
// blame a foreign library on a missing file, and die of SIGBUS on a truncated one.
void require_shared_library(const std::string& path);

} // namespace mechcheck::abi
