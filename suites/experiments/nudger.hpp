#pragma once

// The one way to learn what a state variable does: move it, take a step, and compare with the step that it was not
// moved for. The ABI says nothing of a variable's role.

#include <functional>
#include <span>
#include <vector>

namespace mechcheck::suites {

class nudger {
public:
    using values = std::vector<double>; // by variable, and then by instance

    using nudge = std::function<double(double)>; // from a variable's value to its new one

    // `step` gives the same variables a step later, and may add further rows, such as outputs.
    nudger(values start, std::size_t width, std::function<values(const values&)> step):
        start_(std::move(start)), width_(width), step_(std::move(step)), plain_(step_(start_)) {}

    const values& start() const { return start_; }
    const values& plain() const { return plain_; }
    values after(const values& moved_start) const { return step_(moved_start); }
    std::span<const double> row(const values& all, std::size_t v) const { return {&all[v * width_], width_}; }

    values moved(values all, std::size_t variable, const nudge& to) const {
        for (std::size_t k = 0; k < width_; ++k) all[variable * width_ + k] = to(all[variable * width_ + k]);
        return all;
    }

    // The share of the nudge that is in each row a step later.
    values response_to(std::size_t variable, const nudge& to) const {
        const auto from = moved(start_, variable, to);
        auto shares = after(from);
        for (std::size_t at = 0; at < shares.size(); ++at) {
            const auto own = variable * width_ + at % width_;
            shares[at] = (shares[at] - plain_[at]) / (from[own] - start_[own]);
        }
        return shares;
    }

private:
    values start_;
    std::size_t width_;
    std::function<values(const values&)> step_;
    values plain_;
};

} // namespace mechcheck::suites
