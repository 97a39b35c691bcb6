#pragma once

// The facts of a finding: what was measured, what should have held, and all that it takes to measure it again.

#include <array>
#include <optional>
#include <string>
#include <tuple>
#include <vector>

#include "reference_sim/single_cv/protocol.hpp"

namespace mechcheck::suites {

using single_cv::cell;
using single_cv::protocol;
using single_cv::usual_dt;

struct source_place {
    std::string file;
    int line = 0;

    auto fields() { return std::tie(file, line); }
};

enum class experiment {
    clamp,     // every input is imposed, concentrations too
    free_cell, // in a cell with a leak, whose voltage follows the currents
    company    // beside mechanisms that feed, read or also write its ions
};

// A protocol, and where in it the measurement was taken.
struct conditions {
    // The description continues "with ...". A finding may be able to say only that much.
    conditions(std::string description = {}, double dt_ms = 0, double time_ms = 0);

    // Out of line, for the same reason as those of an outcome.
    conditions(const conditions&);
    conditions(conditions&&) noexcept;
    conditions& operator=(const conditions&);
    conditions& operator=(conditions&&) noexcept;
    ~conditions();

    suites::protocol protocol; // with the dt of its last step; no cells after a crash
    suites::experiment experiment = experiment::clamp;
    double time = 0;          // [ms] at the start of the last step
    int step = -1;            // its number; -1 during initialisation
    std::size_t instance = 0; // the number of the one that was measured

    // Null if the cells are not known.
    const single_cv::instance* measured() const;
    const suites::cell& cell() const { return protocol.probed(); }
    suites::cell& cell() { return protocol.probed(); }
};

struct measured_quantity {
    std::string name; // a state variable, v, vec_i, vec_g, or an ion's variable as NMODL spells it
    std::string unit = {};
    std::optional<abi::callback> callback = {}; // after which it was measured
    bool is_increment = false;                  // what the callback added to it, not what it holds
};

// What should have held of the quantity.
enum class claim {
    equal,        // to `expected`
    finite,       //
    bounded,      // it does not grow without bound
    not_negative, //
    positive,     //
    at_most,      // `expected`
    at_least,     // `expected`
    responds,     // it differs from `expected`
    untouched,    // the callback leaves it alone
    returns       // the callback neither crashes nor hangs
};

struct evidence {
    measured_quantity what;
    suites::claim claim = claim::equal;
    double observed = 0;
    std::optional<double> expected = {};
    conditions under = {};
    std::optional<conditions> expected_under = {}; // if `expected` was measured too, in another arrangement

    // Set if the claim is about a trace of just that protocol, from this time [ms] to its end.
    std::optional<double> holds_from = {};
    double tolerance = 0; // of the peak, by which two such traces may differ
};

inline constexpr std::array all_experiments{experiment::clamp, experiment::free_cell, experiment::company};
inline constexpr std::array all_claims{claim::equal,     claim::finite,  claim::bounded,  claim::not_negative,
                                       claim::positive,  claim::at_most, claim::at_least, claim::responds,
                                       claim::untouched, claim::returns};

std::string_view to_string(experiment);
std::string_view to_string(claim);

// "compute_currents adds 2 A/m² to vec_i", with the observed value or with `value` in its place.
std::string describe_effect(const evidence&);
std::string describe_effect(const measured_quantity&, const std::string& value);

// "Instance 3, step 2: v = -41.7 mV, 22 °C, weight 0.6, gbar = 0.001."
std::string describe(const conditions&);

} // namespace mechcheck::suites
