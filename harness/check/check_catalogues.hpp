#pragma once

// A whole check: from scanned catalogues to a report.

#include "harness/check/plan.hpp"
#include "harness/options/run_options.hpp"

namespace mechcheck::harness {

// The selected mechanisms and their metadata, with no results yet.
reports::check_report describe_catalogues(const run_options&, const std::vector<scanned_catalogue>&,
                                          const std::vector<std::vector<scanned_mechanism>>& selected);

// Runs the selected rules on the selected mechanisms, applies the waivers, and folds symptoms under their causes.
reports::check_report check_catalogues(const run_options&, const std::vector<scanned_catalogue>&,
                                       const std::vector<std::vector<scanned_mechanism>>& selected, extras);

} // namespace mechcheck::harness
