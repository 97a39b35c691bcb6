#pragma once

// All the ways in which one part of a binary differs from its source, as one finding.

#include <vector>

#include "suites/source/diagnosis.hpp"

namespace mechcheck::suites {

struct difference {
    int line; // of the equation; 0 if the source has none for the quantity
    std::size_t quantity;
    status severity;
    bool is_branch_case; // a simulation that shows it would be longer
    double gap;
    std::optional<known_fault> fault = {};
    outcome finding = {};
};

class difference_list {
public:
    void note_comparison() { has_compared_ = true; }

    // Each equation keeps its most telling case, so the costly rest of a difference is needed only if this holds.
    bool would_keep(const difference&) const;
    void add(difference);

    // Each variable that differs on the way to an output, and the largest relative difference among them.
    bool would_raise_harm(double actual, double expected) const;
    void note_harm(const std::string& variable, double actual, double expected);

    // The first harmful difference, or else the first harmless one, with the lines of all others. A failure's remedy
    // holds whatever differs grossly.
    outcome verdict(const nmodl::source&) const;

private:
    bool has_compared_ = false;
    std::vector<difference> kept_;
    std::vector<std::string> harmed_;
    double largest_harm_ = 0;
};

} // namespace mechcheck::suites
