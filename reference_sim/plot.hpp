#pragma once

#include <string>
#include <vector>

namespace mechcheck::sim {

struct curve {
    std::string label;
    std::vector<double> x;
    std::vector<double> y;
};

struct plot {
    std::string x_label;
    std::string y_label;
    std::vector<curve> curves;
    bool is_comparison = false; // two curves on the same x, whose difference is worth drawing
};

} // namespace mechcheck::sim
