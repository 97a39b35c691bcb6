#include "support/python.hpp"

namespace mechcheck::support {

process_request python_request(const std::filesystem::path& python, std::vector<std::string> arguments,
                               double timeout_s) {
    arguments.insert(arguments.begin(), python);
    // NumPy would otherwise start a thread for each core, in each of many children.
    return {.words = std::move(arguments), .environment = {"OPENBLAS_NUM_THREADS=1"}, .timeout = timeout_s};
}

std::string answer_of(const process_result& ended) { return ended.output.substr(ended.output.rfind('\n') + 1); }

} // namespace mechcheck::support
