#pragma once

// The one way to take the limit as dt shrinks.

#include <cmath>
#include <vector>

namespace mechcheck::suites {

// Every method of integration is of first order at least, so the line through two results meets dt = 0 near the limit.
// The finer step is `ratio` times shorter.
inline double extrapolated(double coarse, double fine, double ratio) { return fine + (fine - coarse) / (ratio - 1); }

// One number, measured with ever shorter steps. `back` counts from the shortest.
class dt_series {
public:
    void add(double dt, double value) { levels_.push_back({dt, value}); }
    std::size_t size() const { return levels_.size(); }
    double first() const { return levels_.front().value; }
    double last(std::size_t back = 0) const { return level_at(back).value; }

    double limit(std::size_t back = 0) const {
        return extrapolated(last(back + 1), last(back), level_at(back + 1).dt / level_at(back).dt);
    }

    // How far the limit has moved with the last step.
    double doubt() const { return std::abs(limit() - limit(1)); }

    // For an error: whether the last of the steps has divided it by more than `gain`.
    bool shrinks(double gain, std::size_t back = 0) const {
        return size() > back + 1 && std::abs(last(back)) < std::abs(last(back + 1)) / gain;
    }

private:
    struct level {
        double dt, value;
    };

    const level& level_at(std::size_t back) const { return levels_[levels_.size() - 1 - back]; }

    std::vector<level> levels_;
};

} // namespace mechcheck::suites
