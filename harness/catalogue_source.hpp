#pragma once

#include <string>

#include "abi/library.hpp"

namespace mechcheck::harness {

// Where a catalogue comes from.
struct catalogue_source {
    std::string path; // as the user gave it; empty for the bundled catalogue

    // Runs catalogue code, so only in a worker.
    abi::library open() const;
};

// The bundled mechanisms, ready to call.
std::vector<abi::mechanism> bundled_mechanisms();

} // namespace mechcheck::harness
