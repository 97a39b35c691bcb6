#pragma once

#include <string>

#include "reference_sim/plot.hpp"

namespace mechcheck::reports {

// An <svg> element with the plots one below the other, which also serves as a file of its own.
// A comparison gets a second panel, with the difference of its two curves.
std::string render_svg(const std::vector<sim::plot>&);

} // namespace mechcheck::reports
