#pragma once

// The worker's side of the fork, and the framing of what it sends.

#include "harness/workers/worker.hpp"

namespace mechcheck::harness {

struct child_setup {
    pid_t parent;
    int messages;
    int output;
    abi::call_sites* sites;
};

// Keys of the messages that end a job.
namespace child_says {
inline constexpr auto finished = "worker finished";
inline constexpr auto input_error = "worker input error";
inline constexpr auto fault = "worker fault";
} // namespace child_says

[[noreturn]] void run_child(const std::function<void(const sender&)>& work, const child_setup&);

// Removes the first message from the bytes, if it has arrived whole.
std::optional<json> take_message(std::vector<std::uint8_t>& bytes);

} // namespace mechcheck::harness
