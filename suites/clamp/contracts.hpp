#pragma once

// Experiments on the contracts between Arbor and a mechanism, which rules of several groups share.

#include "suites/clamp/survey.hpp"

namespace mechcheck::suites {

// Every index pattern and every awkward width, with varied parameters.
std::vector<layout> all_layouts(subject&);

// Runs every callback in every layout, with the guard pages on either side. It passes, because its
// findings are the crashes and breaches that it provokes.
outcomes call_in_every_layout(subject&);

// For a rule that uses an audited_host, which takes the time for an audit only once a breach is known.
template <outcomes (*Rule)(subject&)>
outcomes after_audit(subject& s) {
    call_in_every_layout(s);
    return Rule(s);
}

// What a rule that needs calls says if none can be made.
std::optional<outcome> unless_callable(const subject&);

// Whether two identical runs agree.
outcome repeatability(subject&);

inline constexpr std::size_t grid_voltages = 25;

// Several steps from each of a grid of voltages and temperatures.
trace run_on_grid(subject&, const parameter_values&);

// What the layout would give if each instance ran in a ppack of its own.
trace run_each_alone(subject&, const layout&, const patch_options& = {});

// Whether an instance reads a concentration that it also writes. Instances on one CV then see each
// other's changes, in an order that Arbor leaves open.
bool reads_own_output(subject&);

// How a shared array's change depends on the weight.
enum class weighting { proportional, none, either };

outcome expect_weighting(subject&, const abi::quantity&, weighting);

// Fails if the mechanism's change to the array depends on what others have added before.
outcome expect_accumulation(subject&, const abi::quantity&);

// One outcome for all the arrays that the mechanism writes and `wanted` selects.
outcome for_written_arrays(subject&, const std::function<bool(const abi::quantity&)>& wanted,
                           const std::function<outcome(const abi::quantity&)>& check, const std::string& if_none);

} // namespace mechcheck::suites
