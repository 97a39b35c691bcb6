#pragma once

// The commands with which an installation's arbor-build-catalogue turns NMODL into machine code.

#include <vector>

#include "harness/building/installations.hpp"

namespace mechcheck::harness {

enum class code_kind { as_arbor, scalar, simd, emulated_gpu };

struct build_recipe {
    arbor_installation arbor;
    std::vector<std::string> modcc_options;
    std::string compiler;
    std::vector<std::string> compiler_flags;
    bool is_simd = false;
    bool needs_gpu_compiler = false; // this Arbor was built for CUDA or HIP

    // Before 0.8, modcc knows nothing of catalogues, and -o names a file.
    bool is_before_0_8() const { return arbor.version.starts_with("0.7"); }

    // "Arbor 0.12.2 (PREFIX): modcc -t cpu --simd; c++ -O3 ..."
    std::string describe() const;
};

// Read from the CMake package that the builder itself reads, so that neither CMake nor Python has to run.
build_recipe read_recipe(const arbor_installation&, code_kind);

// Split at spaces and semicolons.
std::vector<std::string> split_flags(const std::string&);

} // namespace mechcheck::harness
