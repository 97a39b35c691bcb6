#pragma once

// The files in examples/, built into the program. Each rule's folder has faulty.mod and mended.mod, and may have
// neuron/original.mod, `options` for the check, and the `release` of the modcc that shows the fault.

#include <string_view>

namespace mechcheck::suites {

// Empty if the rule has no such file.
std::string_view example_file(std::string_view rule_id, std::string_view name);

} // namespace mechcheck::suites
