#pragma once

// Compiling generated C++ side by side, through the cache and with Arbor's headers precompiled.

#include <functional>

#include "harness/building/cache.hpp"
#include "support/process_pool.hpp"

namespace mechcheck::harness {

struct translation_unit {
    std::string text;
    std::filesystem::path object = {};                   // once compiled
    std::optional<support::process_result> failure = {}; // otherwise
    bool was_cached = false;
};

struct compiler_setup {
    std::vector<std::string> command; // with its flags
    std::filesystem::path workspace;
    std::size_t jobs = 1;
    std::function<void(double share_done)> on_progress;

    // Its messages are in English, and its temporary files in the workspace, since a killed tool leaves them behind.
    support::process_request request(const std::vector<std::string>& more_words) const;
};

// Throws input_error for what is no unit's fault, such as a missing compiler or a full disk.
void compile_units(const std::vector<translation_unit*>&, const compiler_setup&, cache&);

} // namespace mechcheck::harness
