#pragma once

// The figures of a curve, as pure functions. A figure that the curve does not have is NaN.

#include <optional>
#include <vector>

#include "suites/experiments/comparison.hpp"
#include "support/plot.hpp"

namespace mechcheck::suites::characterising {

// Of the finite values; 0 if there are none.
double spread_of(const std::vector<double>&);

inline constexpr double beyond_rounding = 1e-6; // of the peak

// Whether the values differ among themselves by more than rounding.
bool varies(const std::vector<double>&);

struct sigmoid {
    double midpoint;
    double slope; // the k of 1/(1 + exp((midpoint - x)/k)) that is as steep there; negative if the curve falls
};

// For evenly spaced x. The midpoint lies halfway between the plateaus of a Boltzmann curve, even if they are out of
// range. Another curve has it at 0.5 if it is a fraction, and otherwise halfway between its ends if it levels off.
std::optional<sigmoid> find_sigmoid(const std::vector<double>& x, const std::vector<double>& y, bool is_fraction);

struct summit {
    double x;
    double y;
};

// The largest value, refined between evenly spaced samples.
std::optional<summit> find_summit(const std::vector<double>& x, const std::vector<double>& y);

// A deflection from 0, of either sign.
struct transient {
    double peak;
    double time_to_peak;
    double rise_time;           // from 10 to 90 % of the peak
    double decay_time;          // from the peak to 1/e of it
    double decay_time_constant; // of the tail, from 3 to 0.3 %
};

inline constexpr double end_of_tail = 0.003; // of the peak

std::optional<transient> find_transient(const std::vector<double>& t, const std::vector<double>& y);

// Ends curves that share their x soon after the last of them has come to rest.
void crop_to_activity(std::vector<support::curve>&);

// Drops the points that lie on a line between their neighbours, to a thousandth of the plot's height.
void drop_redundant_points(std::vector<support::curve>&);

} // namespace mechcheck::suites::characterising
