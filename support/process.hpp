#pragma once

// Temporary folders, and finding and running other programs.

#include <filesystem>
#include <optional>
#include <string>
#include <vector>

namespace mechcheck::support {

// Call before starting a child: if SIGCHLD is inherited as ignored, no exit status ever arrives.
void restore_child_signal();

// A folder that is removed with this object.
class temporary_folder {
public:
    temporary_folder();
    ~temporary_folder();
    temporary_folder(const temporary_folder&) = delete;
    temporary_folder& operator=(const temporary_folder&) = delete;

    const std::filesystem::path& path() const { return path_; }

private:
    std::filesystem::path path_;
};

// On the PATH, or else beside this program, where pip puts the commands of one environment.
std::optional<std::filesystem::path> find_program(const std::string& name);

struct process_result {
    bool succeeded = false;
    std::string output = {};  // standard output and error, without colour codes
    int signal = 0;           // that ended it
    int exit_code = -1;       // if it exited by itself
    std::string stopped = {}; // otherwise why not, such as "did not end within 10 s"
};

} // namespace mechcheck::support
