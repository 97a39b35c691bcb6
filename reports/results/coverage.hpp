#pragma once

// What a check covered, in mechanisms. It follows from the results, so merged and stored reports have it too.

#include "reports/results/check_report.hpp"

namespace mechcheck::reports {

struct coverage {
    using names = std::vector<std::string>;

    // The mechanisms that were compared with a source, or with an original.
    struct comparison {
        bool was_asked_for = false;
        std::size_t compared = 0;
        names not_compared = {};
    };

    std::size_t checked = 0;
    names checked_in_part = {}; // of those: some rule could not be checked
    names not_checked = {};     // mechanisms to which no selected rule applied, and files that were not built
    names gpu_not_run = {};
    std::size_t rules = 0; // that were selected
    comparison source = {}, original = {};
};

coverage coverage_of(const check_report&);

// "17 mechanisms checked, 15 compared with their source (not pas and gj)"
std::string describe(const coverage&);

} // namespace mechcheck::reports
