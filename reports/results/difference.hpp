#pragma once

// What changed between two reports on one mechanism.

#include "reports/results/compare_report.hpp"

namespace mechcheck::reports {

// Leaves out what only reflects the release of modcc that built each side.
std::vector<change> interface_changes(const mechanism_report& before, const mechanism_report& after);

// A failure that the old side did not have is a regression, and under `strict` a new warning too.
std::vector<change> finding_changes(const std::vector<result>& before, const std::vector<result>& after,
                                    bool is_new_mechanism, bool strict);

// For a mechanism that is otherwise unchanged, and whose two sides were judged by different revisions of the rules:
// removes the results whose difference the rules may account for, and says which those were.
std::string set_aside_revised(const std::vector<result>& before, std::vector<result>& after, int older_revision);

// Adds the change of the clamp traces and of the curves' figures, and what could not be compared.
void compare_behaviours(const mechanism_report& before, const mechanism_report& after, double tolerance,
                        mechanism_comparison& into);

// From timings taken in separate runs.
std::vector<speed_comparison> stored_speeds(const mechanism_report& before, const mechanism_report& after);

std::vector<speed_comparison> paired_speeds(const std::vector<benches::paired_samples>&, std::size_t comparisons);

// The slow-downs past `max_slowdown`, a share such as 0.1; none if that is unset.
std::vector<change> speed_changes(const std::vector<speed_comparison>&, std::optional<double> max_slowdown);

} // namespace mechcheck::reports
