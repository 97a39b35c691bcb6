// exp(-x) in the Padé form that Arbor's cnexp uses, so that traces agree with it. That form turns
// negative past x = 2 and would make a gate overshoot, so it stops at 0.
template <typename Real>
KERNEL Real decay_factor(Real x) {
    return max(2.0 - x, Real(0.0)) / (2.0 + x);
}

// One step of y' = (target - y) / tau.
template <typename Real>
KERNEL Real relax(Real y, Real target, Real dt_over_tau) {
    return target + (y - target) * decay_factor(dt_over_tau);
}

// Kept apart so that several rates can share one division. The denominator is positive.
template <typename Real>
struct fraction {
    Real numerator;
    Real denominator;

    KERNEL Real value() const { return numerator / denominator; }
};

// x / (exp(x) - 1), given exp(x). Near 0 the subtraction cancels, so the series takes over.
template <typename Real>
KERNEL fraction<Real> exprelr(Real x, Real exp_x) {
    const Real x2 = x * x;
    const Real series = 1.0 - 0.5 * x + x2 * (1.0 / 12 - x2 * (1.0 / 720 - x2 * (1.0 / 30240)));
    const auto near_zero = abs(x) < 0.05;
    return {select(near_zero, series, abs(x)), select(near_zero, Real(1.0), abs(exp_x - 1.0))};
}

template <typename Real>
KERNEL Real logistic(Real x) {
    return 1.0 / (1.0 + exp(-x));
}
