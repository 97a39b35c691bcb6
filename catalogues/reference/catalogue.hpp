#pragma once

#include <span>

#include "abi/c_layouts.hpp"

namespace mechcheck::reference {

// The bundled mechanisms, with the kernels that suit this CPU. Arbor 0.11 and 0.12 can run them.
std::span<const abi::c::record> records();

} // namespace mechcheck::reference
