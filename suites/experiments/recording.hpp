#pragma once

// What most new rules are made of: run a protocol, and say what should hold of a trace. A finding from here has its
// message, its plot, and the evidence from which its script is written.

#include <cmath>

#include "suites/experiments/cells.hpp"

namespace mechcheck::suites {

// The measured cell of a protocol. Its traces are named "v", "vec_i", as NMODL spells an ion's variables, or after a
// state variable. vec_i is the sum of the mechanism's currents. Currents are only its own share, and in A/m² also for a
// point mechanism. The protocol needs `steps`, and cannot have `stretches`.
class recording {
public:
    recording(subject&, suites::protocol);

    std::vector<double> operator[](const std::string& name) const;
    double time_of(std::size_t sample) const { return traces_.times[sample]; } // [ms]
    const suites::protocol& protocol() const { return protocol_; }
    support::curve curve(const std::string& name, std::string label) const;

    // One sample, with the whole protocol.
    evidence evidence_at(const std::string& name, std::size_t sample, claim, std::optional<double> expected = {}) const;

private:
    single_cv::probe probe_of(const std::string& name) const;

    const subject& subject_;
    suites::protocol protocol_;
    single_cv::traces traces_;
};

struct bounds {
    double low = -HUGE_VAL, high = HUGE_VAL; // in the trace's unit
    double from = 0;                         // [ms] earlier samples need only be finite
};

// Fails at the first sample that is not finite, or is out of bounds.
outcome expect_within(const recording&, const std::string& name, bounds);

// Fails if two traces differ by more than that share of their peak. They need samples at the same times. For a trace
// that should be next to nothing, use bounds instead. The sides are phrases such as "at 37 °C".
outcome expect_close(const recording& first, const recording& second, const std::string& name, double tolerance,
                     const side_names&);

} // namespace mechcheck::suites
