#pragma once

// What most new rules are made of: run a protocol, and say what should hold of a trace. A finding from here has its
// message, its plot, and the evidence from which its script is written.

#include "suites/experiments/cells.hpp"

namespace mechcheck::suites {

// The measured cell of a protocol. Its traces are named "v", "vec_i", as NMODL spells an ion's variables, or after a
// state variable. A current is the mechanism's own share of it.
class recording {
public:
    recording(subject&, protocol);

    std::vector<double> operator[](const std::string& name) const;
    double time_of(std::size_t sample) const { return traces_.times[sample]; } // [ms]
    support::curve curve(const std::string& name, std::string label) const;

    // One sample as the evidence against a claim.
    evidence evidence_at(const std::string& name, std::size_t sample, claim, std::optional<double> expected = {},
                         experiment = experiment::clamp) const;

private:
    single_cv::probe probe_of(const std::string& name) const;

    const subject& subject_;
    protocol protocol_;
    single_cv::traces traces_;
};

// Fails at the first sample that is not finite, or that breaks the claim: not_negative, positive or at_most the limit.
outcome expect(const recording&, const std::string& name, claim, double limit = 0);

// Fails if two traces differ by more than that share of their peak. They need samples at the same times. The sides are
// phrases such as "at 37 °C".
outcome expect_close(const recording& first, const recording& second, const std::string& name, double tolerance,
                     const side_names&);

} // namespace mechcheck::suites
