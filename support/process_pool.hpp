#pragma once

// Other programs, run side by side within limits of time and memory.

#include <deque>
#include <functional>
#include <limits>

#include "support/process.hpp"

namespace mechcheck::support {

struct process_request {
    std::vector<std::string> words; // no shell reads them
    std::filesystem::path folder = ".";
    std::vector<std::string> environment = {};                // NAME=value, on top of this program's
    double timeout = std::numeric_limits<double>::infinity(); // [s] from its start
    double memory = std::numeric_limits<double>::infinity();  // [MiB] resident, without its own children
};

// A process and whatever it has started are killed when it ends or passes a limit, and on an interrupt or exception.
class process_pool {
public:
    using callback = std::function<void(const process_result&)>;

    explicit process_pool(std::size_t size): size_(size) {}

    // A callback may add more.
    void add(process_request request, callback on_end) { waiting_.emplace_back(std::move(request), std::move(on_end)); }

    // Returns when all have ended.
    void run();

private:
    std::size_t size_;
    std::deque<std::pair<process_request, callback>> waiting_;
};

process_result run_process(const process_request&);

// The results, in the order of the requests.
std::vector<process_result> run_processes(const std::vector<process_request>&, std::size_t at_once);

} // namespace mechcheck::support
