#pragma once

// Finding the user's Arbor and Python packages, wherever they are.

#include <filesystem>
#include <optional>
#include <string>

namespace mechcheck::harness {

struct python_package {
    std::filesystem::path python; // an interpreter that can import it
    std::filesystem::path folder;
};

// Asks MECHCHECK_PYTHON, the Python behind the package's `command` on the PATH, that of the environment which holds
// this program, and those on the PATH. Throws input_error if MECHCHECK_PYTHON cannot be run.
std::optional<python_package> find_python_package(const std::string& name, const std::string& command);

// A Python that can import arbor. Throws input_error, which says that `purpose` needs one and how to get it.
std::filesystem::path find_arbor_python(const std::string& purpose);

// The tools that turn NMODL into a catalogue.
struct arbor_installation {
    std::filesystem::path prefix; // holds bin/modcc and include/arbor
    std::filesystem::path modcc;
    std::string version; // "0.12.2"
};

// That of `modcc`, if given; otherwise the first in the order above. Throws input_error.
arbor_installation find_arbor(const std::optional<std::string>& modcc = {});

// The text of `#define NAME text` in Arbor's version.hpp, without quotes.
std::optional<std::string> arbor_macro(const std::filesystem::path& prefix, const std::string& name);

} // namespace mechcheck::harness
