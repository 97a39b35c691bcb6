#pragma once

// Decides whether two values differ, how much that matters, and why they do.

#include "suites/source/branch_cases.hpp"
#include "suites/source/coverage.hpp"
#include "suites/source/differences.hpp"
#include "suites/source/lockstep.hpp"
#include "suites/source/source_instance.hpp"

namespace mechcheck::suites {

// One value, by the binary and by the source.
struct value_pair {
    double actual;
    double expected;
    double slack; // the absolute error of measuring it
    std::size_t quantity;
    int line;
    bool reaches_output;

    // The expected value again, after a change to the evaluator. Its second result is the imitated line.
    std::function<std::pair<double, int>(const evaluator_change&)> recompute;

    // Only called if they differ.
    std::function<evidence()> measurement;
    std::function<std::string(const std::string& value)> describe; // "advance_state leaves m = 0.3"
    std::string_view unit = {};
    std::function<std::optional<known_fault>()> suspect = {}; // if no mistranslation explains it
};

class value_comparison {
public:
    explicit value_comparison(subject&);

    // Most values do, and then the pair need not be put together.
    bool agree(compared, double actual, double expected, double slack);

    // False if the difference turns out to be no fault. `given_case` is null for a state that the binary reached by
    // itself.
    bool judge(compared, const value_pair&, const branch_case* given_case);

    // A difference that follows a harmful one in the same call. While `hears_echoes` is set, judge() takes all for
    // such.
    void note_echo(compared, const value_pair&);
    bool hears_echoes = false;

    void note_undefined(const nmodl::evaluator& source) { coverage_.add_undefined(source); }
    void note_compared(const nmodl::evaluator& source) { coverage_.add(source); }
    void note_too_fast(const nmodl::evaluator& source) { coverage_.add_too_fast(source); }

    lockstep_result result() const;

private:
    bool is_within(double actual, double expected, double slack) const;
    bool is_rounding(const value_pair&) const;
    std::optional<known_fault> diagnose(const value_pair&) const;
    outcome report(const value_pair&, status severity, const branch_case*) const;

    subject& subject_;
    const nmodl::source& text_;
    std::map<compared, difference_list> differences_;
    source_coverage coverage_;
};

} // namespace mechcheck::suites
