#pragma once

// Loads mechanisms that are written in Python.

#include <string>

#include "abi/loading/library.hpp"

namespace mechcheck::harness {

// Starts Python in this worker, runs the script until it hands an extension module to
// arbor.load_catalogue or ends, and loads that module as the catalogue. Throws input_error.
abi::library load_python_catalogue(const std::string& script);

} // namespace mechcheck::harness
