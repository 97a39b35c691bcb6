#pragma once

// A witness as data: protocols that Arbor can run, what is probed on them, and what must hold if the mechanism is
// right.

#include "suites/findings/evidence.hpp"

namespace mechcheck::suites::witness {

using single_cv::instance;
using single_cv::probe;
using single_cv::value_table;

struct term {
    suites::protocol protocol;
    single_cv::probe probe;
    double factor = 1;
    bool is_logarithm = false;
};

// A trace that is computed from simulations: (offset + the sum of the terms) / divisor.
struct side {
    std::string name;   // of its variable in the script
    std::string phrase; // follows its value: "with them apart"
    std::vector<term> terms;
    double offset = 0;
    double divisor = 1;
    std::string remark = {}; // for the reader, if the arithmetic does not explain itself
};

// What holds of a correct mechanism.
enum class criterion {
    finite,
    at_least,   // the limit, less the tolerance
    above,      // the limit
    at_most,    // the limit, plus the tolerance
    magnitude,  // stays below the limit
    settles,    // in twice the time, its range grows by less than the limit
    agree,      // both sides, within the tolerance times the peak; or else a third side differs from the first
    ordered,    // the first side does not exceed the second
    near,       // both sides, within the tolerance in the quantity's unit
    differ,     //
    same_noise, // the roughness of neither side exceeds the limit times that of the other
    survives,   // the simulation ends
    declares    // the catalogue has these defaults, within the tolerance times each; nothing is simulated
};

struct plan {
    std::string claim; // a sentence of ours, without text from the catalogue
    std::string quantity;
    std::string unit;
    witness::criterion criterion = criterion::finite;
    std::vector<side> sides;
    double limit = 0;
    double tolerance = 0;
    bool judges_last_sample = false;
    std::optional<int> stride = {}; // [steps] between samples, if one must fall on a certain time
    int skipped_samples = 0;        // at the start, of which a limit says nothing
    value_table defaults = {};

    const protocol& first_protocol() const { return sides.front().terms.front().protocol; }

    // [ms] for all its protocols; at most a thousand samples are taken.
    double sampling_interval() const {
        constexpr int most_samples = 1000;
        return first_protocol().dt * stride.value_or((first_protocol().steps + most_samples - 1) / most_samples);
    }
};

// For `settles`: the last samples, which leave a fifth of the run for transients, against their first half.
inline constexpr std::size_t settling_samples = 801;
inline constexpr double settled_share = 1e-9; // of the peak; a smaller range is rounding

// For `same_noise`: a roughness below this share of the peak is rounding.
inline constexpr double smooth_share = 1e-12;

} // namespace mechcheck::suites::witness
