#include "benches/statistics.hpp"

#include <algorithm>
#include <limits>

#include <boost/math/distributions/binomial.hpp>

namespace mechcheck::benches {

double median(std::vector<double> samples) {
    std::ranges::sort(samples);
    return (samples[(samples.size() - 1) / 2] + samples[samples.size() / 2]) / 2;
}

// The number of samples below the true median is binomial, which says how many to drop from each end.
estimate median_interval(std::vector<double> samples, double confidence) {
    constexpr double infinity = std::numeric_limits<double>::infinity();
    std::ranges::sort(samples);
    const boost::math::binomial below(static_cast<double>(samples.size()), 0.5);
    estimate result{median(samples), -infinity, infinity};
    for (std::size_t dropped = 0; 2 * cdf(below, static_cast<double>(dropped)) <= 1 - confidence; ++dropped) {
        result.low = samples[dropped];
        result.high = samples[samples.size() - 1 - dropped];
    }
    return result;
}

} // namespace mechcheck::benches
