#pragma once

#include <string>
#include <vector>

namespace mechcheck::abi {

// The device code in a shared library, such as {"sm_75", "compute_75"}; "hip" for AMD code. It reads
// the file and runs none of it.
std::vector<std::string> gpu_architectures(const std::string& path);

} // namespace mechcheck::abi
