#pragma once

// A mechanism with its configured parameter values, ready to be timed. For workers only.

#include "benches/workload.hpp"
#include "harness/options/run_options.hpp"
#include "suites/subject.hpp"

namespace mechcheck::harness {

benches::timed_mechanism timed_mechanism_of(const suites::subject&);

// Throws input_error if it cannot be called.
benches::timed_mechanism load_timed_mechanism(const run_options&, const abi::library&, const scanned_mechanism&);

} // namespace mechcheck::harness
