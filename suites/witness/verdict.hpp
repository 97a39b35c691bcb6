#pragma once

// Runs a plan on the host as Arbor would, so that a witness can be chosen and shrunk without Arbor.

#include "reference_sim/single_cv/host.hpp"
#include "suites/subject.hpp"
#include "suites/witness/plan.hpp"

namespace mechcheck::suites::witness {

inline const single_cv::host_options as_in_arbor{single_cv::company::as_in_arbor};

struct verdict {
    double excess = 0;     // how far the claim is broken, as a share of the trace's size; 0 if it holds
    bool is_clean = false; // no value is NaN or infinite, unless that is the very claim

    bool shows_fault() const { return excess > 0; }
};

// What a probe on the measured cell reads, at that interval.
std::vector<double> predicted_samples(const subject&, protocol, probe, double interval_ms);

// The samples of the plan's first side.
std::vector<double> predicted_trace(const subject&, const plan&);

// What the plan's script would conclude.
verdict predict_verdict(const subject&, const plan&);

} // namespace mechcheck::suites::witness
