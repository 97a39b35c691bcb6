#pragma once

// The subject in the reference simulator, where its outputs feed back into its inputs.

#include "reference_sim/model.hpp"
#include "suites/clamp/layout.hpp"

namespace mechcheck::suites {

struct clamp_options {
    double dt = 0.025;    // [ms]
    double duration = 24; // [ms]
    bool vary_parameters = true;
    const abi::mechanism* stand_in = nullptr; // runs instead of the subject, with the subject's parameter values
};

// A family of voltage steps. Its conditions depend on no seed, so records of different runs compare.
behaviour record_behaviour(subject&, const clamp_options& = {});

// The usual family, for comparison with another build. It says if the traces depend on unset memory.
behaviour comparable_behaviour(subject&);

// Fails if that differs from another build's.
outcome expect_same_behaviour(subject&, const behaviour& other, const side_names&);

} // namespace mechcheck::suites
