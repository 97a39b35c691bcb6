#pragma once

// The one way to run a child Python. Each has a time limit, since it imports packages that are not ours.

#include "support/process_pool.hpp"

namespace mechcheck::support {

inline constexpr double python_start_up = 60; // [s] that imports may take from a slow disk

// `arguments` name the program, as a file or after -c, and what it is given.
process_request python_request(const std::filesystem::path& python, std::vector<std::string> arguments,
                               double timeout_s);

// The last line that it printed, since a site's start-up files may print before it.
std::string answer_of(const process_result&);

} // namespace mechcheck::support
