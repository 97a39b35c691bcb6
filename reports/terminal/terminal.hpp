#pragma once

#include "reports/terminal/layout.hpp"

namespace mechcheck::reports {

std::string render_terminal(const check_report&, const terminal_style&);

// The metadata in a report that ran no rules.
std::string render_inspection(const check_report&, const terminal_style&);

} // namespace mechcheck::reports
