#pragma once

// The integrator and root finder behind SOLVE.

#include <functional>
#include <vector>

namespace mechcheck::nmodl {

// Fills its second argument from its first; both have the system's size.
using vector_function = std::function<void(const std::vector<double>&, std::vector<double>&)>;

// Advances x' = f(x) by `duration`, to a relative accuracy of about 1e-7, with a Rosenbrock method,
// which stiff schemes need. False if that takes too many steps or x stops being finite.
bool integrate(const vector_function& f, std::vector<double>& x, double duration);

// Newton's method for f(x) = 0, from x. False if it does not converge.
bool find_root(const vector_function& f, std::vector<double>& x);

} // namespace mechcheck::nmodl
