// Compiled as C++17: before Boost 1.75, uBLAS uses allocator members that C++20 removed.

#include "nmodl/evaluation/solvers.hpp"

#include <algorithm>
#include <cmath>

#define BOOST_UBLAS_NDEBUG
#include <boost/numeric/odeint/stepper/rosenbrock4.hpp>
#include <boost/numeric/odeint/stepper/rosenbrock4_controller.hpp>

namespace mechcheck::nmodl {
namespace {

namespace odeint = boost::numeric::odeint;
namespace ublas = boost::numeric::ublas;
using vector = ublas::vector<double>;
using matrix = ublas::matrix<double>;

// Calls f with unknowns divided by `scale`, so that one tolerance suits a gate and a concentration alike.
class scaled_system {
public:
    scaled_system(const vector_function& f, std::vector<double> scale):
        f_(f), scale_(std::move(scale)), in_(scale_.size()), out_(scale_.size()) {}

    void evaluate(const vector& y, vector& result) {
        for (std::size_t k = 0; k < y.size(); ++k) in_[k] = y[k] * scale_[k];
        f_(in_, out_);
        for (std::size_t k = 0; k < y.size(); ++k) result[k] = out_[k] / scale_[k];
    }

    void differentiate(vector y, matrix& jacobian, double relative_step) {
        vector here(y.size()), there(y.size());
        evaluate(y, here);
        for (std::size_t column = 0; column < y.size(); ++column) {
            const double saved = y[column], step = relative_step * std::max(std::abs(saved), 1.0);
            y[column] += step;
            evaluate(y, there);
            for (std::size_t row = 0; row < y.size(); ++row)
                jacobian(row, column) = (there[row] - here[row]) / (y[column] - saved);
            y[column] = saved;
        }
    }

    vector to_scaled(const std::vector<double>& x) const {
        vector y(x.size());
        for (std::size_t k = 0; k < x.size(); ++k) y[k] = x[k] / scale_[k];
        return y;
    }

    bool from_scaled(const vector& y, std::vector<double>& x) const {
        for (std::size_t k = 0; k < x.size(); ++k) x[k] = y[k] * scale_[k];
        return std::all_of(x.begin(), x.end(), [](double value) { return std::isfinite(value); });
    }

private:
    const vector_function& f_;
    std::vector<double> scale_, in_, out_;
};

// A variable's own size, but not far below its neighbours', which may flow into it.
std::vector<double> scales_of(std::vector<double> x) {
    double largest = 0;
    for (double value: x) largest = std::max(largest, std::abs(value));
    for (double& value: x) value = largest > 0 ? std::max(std::abs(value), 1e-4 * largest) : 1e-3;
    return x;
}

} // namespace

bool integrate(const vector_function& f, std::vector<double>& x, double duration) {
    constexpr int most_steps = 5000;
    scaled_system system(f, scales_of(x));
    const auto rate = [&](const vector& y, vector& dydt, double /*t*/) { system.evaluate(y, dydt); };
    const auto jacobian = [&](const vector& y, matrix& result, double /*t*/, vector& dfdt) {
        system.differentiate(y, result, 1e-6);
        dfdt.clear();
    };
    odeint::rosenbrock4_controller<odeint::rosenbrock4<double>> stepper(1e-7, 1e-7);
    auto y = system.to_scaled(x);
    double time = 0, step = duration / 100;
    for (int k = 0; k < most_steps && time < duration * (1 - 1e-14) && system.from_scaled(y, x); ++k) {
        step = std::min(step, duration - time);
        stepper.try_step(std::make_pair(rate, jacobian), y, time, step);
    }
    return system.from_scaled(y, x) && time >= duration * (1 - 1e-14);
}

bool find_root(const vector_function& f, std::vector<double>& x) {
    constexpr int most_iterations = 60;
    scaled_system system(f, std::vector<double>(x.size(), 1));
    auto y = system.to_scaled(x);
    matrix jacobian(x.size(), x.size());
    vector change(x.size());
    // A wide difference is exact for a linear system; a non-linear one needs it to follow the steps down.
    double difference = 1e-3;
    for (int k = 0; k < most_iterations; ++k) {
        system.differentiate(y, jacobian, difference);
        system.evaluate(y, change);
        ublas::permutation_matrix<std::size_t> pivots(x.size());
        if (ublas::lu_factorize(jacobian, pivots) != 0) return false;
        ublas::lu_substitute(jacobian, pivots, change);
        y -= change;
        if (!system.from_scaled(y, x)) return false;
        if (ublas::norm_inf(change) <= 1e-11 * ublas::norm_inf(y)) return true;
        difference = std::clamp(1e-2 * ublas::norm_inf(change), 1e-9, 1e-3);
    }
    return false;
}

} // namespace mechcheck::nmodl
