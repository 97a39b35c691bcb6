#pragma once

// From a symptom to its cause in the source or in modcc, and to the advice that removes it.

#include "nmodl/analysis/flow.hpp"
#include "nmodl/evaluation/evaluator.hpp"
#include "nmodl/syntax/source_folder.hpp"
#include "suites/subject.hpp"

namespace mechcheck::suites {

// What can reach an output, by the source.
const nmodl::flow& flow_of(subject&);

// Whether all that the last run assigned or gave a rate is finite, as far as it is needed afterwards.
bool has_finite_results(const nmodl::evaluator&, const nmodl::flow&, abi::callback);

outcome at_line(const nmodl::source&, int line, outcome);

// A failure if modcc would refuse the file too, and a warning if the limit is this reader's.
outcome why_unreadable(const std::string& path, const nmodl::reading&);

std::string advice_on_unset(const nmodl::variable&);

// A fault of modcc that a difference was traced to.
struct known_fault {
    int line;
    std::string_view cause;
    std::string_view advice;
};

// Imitates a mistranslation on all lines but some. If that gives the binary's result, it returns the line where the
// imitation first had an effect, and otherwise 0.
using imitation_trial = std::function<int(nmodl::mistranslation, const std::vector<int>& spared_lines)>;

std::optional<known_fault> identify_mistranslation(const imitation_trial&);

known_fault zero_coefficient_fault(int line);
known_fault power_of_zero_fault(int line);
known_fault compartment_fault(int line);

} // namespace mechcheck::suites
