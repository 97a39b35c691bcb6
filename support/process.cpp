#include "support/process.hpp"

#include <csignal>
#include <cstring>
#include <sstream>

#include <fmt/format.h>
#include <unistd.h>

#include "support/input_error.hpp"
#include "support/interrupts.hpp"

namespace mechcheck::support {

namespace fs = std::filesystem;

void restore_child_signal() { std::signal(SIGCHLD, SIG_DFL); }

temporary_folder::temporary_folder() {
    const char* chosen = std::getenv("TMPDIR");
    const auto parent = fs::absolute(chosen && *chosen ? chosen : "/tmp");
    auto pattern = (parent / "mechcheck-XXXXXX").string();
    if (!mkdtemp(pattern.data()))
        throw input_error(
            fmt::format("cannot make a temporary folder in {}: {}", parent.string(), std::strerror(errno)));
    path_ = pattern;
    remove_on_interrupt(path_.c_str());
}

temporary_folder::~temporary_folder() {
    std::error_code ignored;
    fs::remove_all(path_, ignored);
    spare_on_interrupt(path_.c_str());
}

std::optional<fs::path> find_program(const std::string& name) {
    const char* path = std::getenv("PATH");
    std::error_code ignored;
    std::istringstream folders(std::string(path ? path : "") + ':' +
                               fs::read_symlink("/proc/self/exe", ignored).parent_path().string());
    for (std::string folder; std::getline(folders, folder, ':');) {
        const auto candidate = fs::absolute(fs::path(folder.empty() ? "." : folder) / name);
        if (fs::is_regular_file(candidate, ignored) && access(candidate.c_str(), X_OK) == 0) return candidate;
    }
    return {};
}

} // namespace mechcheck::support
