#pragma once

// From the paths that a user gives to catalogues that are ready to load, building those that are NMODL.

#include "harness/loading/catalogue_scan.hpp"
#include "harness/options/build_options.hpp"

namespace mechcheck::harness {

struct operand_request {
    const build_options& build;
    std::vector<std::string> patterns = {}; // of --mechanism: a file that none selects need not build
    std::optional<abi::release> release = {};
    worker_limits limits = {};
    bool is_for_check = false; // which alone takes two builds, and explains unbuilt files in its report
};

// A catalogue for each library and each folder, and one for all single .mod files together. A built one is its own
// source. Says on standard error how it was built. Throws input_error.
std::vector<scanned_catalogue> scan_operands(const std::vector<std::string>& paths, const operand_request&);

// How many catalogues those paths make.
std::size_t count_catalogues(const std::vector<std::string>& paths);

// Builds all the paths into one file. Returns whether every .mod file is in it. Throws input_error.
bool write_built_catalogue(const std::vector<std::string>& paths, const build_options&, const std::string& target);

// The files that were selected and could not be built.
std::vector<suites::unbuilt_file> unbuilt_files(const std::vector<scanned_catalogue>&);

bool selects_unbuilt(const std::string& pattern, const suites::unbuilt_file&);

// For a command that has gone on without such files.
int unusable_if_incomplete(const std::vector<scanned_catalogue>&, int code);

// For one to which a missing mechanism would mean something else. Throws input_error.
void require_complete(const std::vector<scanned_catalogue>&);

// In a worker: the scalar build of a mechanism, if its catalogue is the SIMD one of two.
std::optional<abi::mechanism> load_scalar_counterpart(const catalogue_source&, const scanned_mechanism&);

} // namespace mechcheck::harness
