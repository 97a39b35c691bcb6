#pragma once

#include "reports/check_report.hpp"

namespace mechcheck::reports {

// A test suite for each mechanism and a test case for each rule.
std::string render_junit(const check_report&);

} // namespace mechcheck::reports
