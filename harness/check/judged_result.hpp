#pragma once

// A result on its way through waivers and folding, with what they need to know of it.

#include "reports/results/check_report.hpp"

namespace mechcheck::harness {

struct waiver;

struct judged_result {
    reports::result result;
    suites::clues clues = {};
    suites::omission omission = suites::omission::none;
    std::optional<std::size_t> cause = {}; // among those of its mechanism, if a link was shown
    std::string proof = {};                // of that link
    const harness::waiver* waiver = nullptr;
};

} // namespace mechcheck::harness
