#pragma once

// Model files, with the user's Arbor at hand for the cells that need it.

#include "reference_sim/model_files/model_file.hpp"

namespace mechcheck::harness {

// Throws input_error.
sim::model_file load_model(const std::string& path, double call_timeout_s);

} // namespace mechcheck::harness
