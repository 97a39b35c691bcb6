#pragma once

// A loaded mechanism: its metadata and its entry points.

#include <functional>

#include "abi/gpu/device.hpp"
#include "abi/loading/metadata.hpp"
#include "abi/releases/c_layouts.hpp"

namespace mechcheck::abi {

class ppack;

// A mechanism that can be called in this process, with the release whose host will call it.
struct mechanism {
    mechanism_info info;
    c::any_interface entry_points{};
    release host = newest_release;
    abi::device* device = nullptr; // set if the entry points are those of the GPU interface

    // For experiments, since both cost time: what its unset local variables hold, and a function that makes each of
    // its calls by running its last argument.
    std::optional<double> unset_memory = {};
    std::function<void(ppack&, callback, const std::function<void()>&)> around_call = {};
};

} // namespace mechcheck::abi
