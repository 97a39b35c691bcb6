#pragma once

#include "abi/c_layouts.hpp"
#include "abi/metadata.hpp"

namespace mechcheck::abi {

// A mechanism that can be called in this process, with the release whose host will call it.
struct mechanism {
    mechanism_info info;
    c::any_interface entry_points{};
    release host = newest_release;
};

} // namespace mechcheck::abi
