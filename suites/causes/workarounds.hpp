#pragma once

// The mechanism as it can be examined although one of its faults would drown out the others.

#include <functional>
#include <memory>

#include "suites/clamp/layout.hpp"

namespace mechcheck::suites {

// Values for states that nothing sets: for those named, or for all.
remedy starting(subject&, std::vector<std::string> states);
remedy setting_unset_states(const subject&);

// Keeps v, or else celsius, from the values at which outputs are not finite. Unset if neither has others.
std::optional<remedy> avoiding_non_finite(subject&, const parameter_values&);

struct workaround {
    remedy change;
    std::shared_ptr<subject> changed;
};

using success = std::function<bool(subject& changed)>;

// Gives a value to as few of the parameters that are 0 as it takes to succeed. Unset if all of them do not.
std::optional<workaround> moved_off_zero(subject&, const success&);

// For outputs that are mostly not finite: a value for the parameters that are 0, or for the states that nothing sets.
// If neither helps, those outputs are held, which leaves the others.
const std::optional<workaround>& finite_workaround(subject&);

// If that sets values, the same with others. A fault that only one of the two shows is the value's doing.
const std::optional<workaround>& second_finite_workaround(subject&);

// The same mechanism over the widest range of voltages at which it is finite, if there is one.
const std::optional<workaround>& at_finite_voltages(subject&);

// The same for long runs, which go to any voltage: there the mechanism is given the nearest one that is safe.
const std::optional<workaround>& shielded_from_voltages(subject&);

// Unset unless parameters were moved off 0 to wake it, and it is mostly finite without that.
const std::optional<workaround>& at_given_values(subject&);

// With a variable that runs away held at its start, and at another value. Holding it is no fault's cause if both show
// that fault. Empty if nothing runs away.
const std::vector<workaround>& without_runaway(subject&);

} // namespace mechcheck::suites
