#pragma once

// How much of a source was compared with the binary.

#include "nmodl/analysis/flow.hpp"
#include "nmodl/evaluation/evaluator.hpp"
#include "suites/findings/outcome.hpp"

namespace mechcheck::suites {

class source_coverage {
public:
    explicit source_coverage(const nmodl::source& text):
        text_(text), visits_(text.nodes), too_fast_(text.nodes), undefined_(text.nodes) {}

    // Counts what the evaluator's last run went through.
    void add(const nmodl::evaluator&);

    // The same for a run whose rates no step was short enough to measure.
    void add_too_fast(const nmodl::evaluator&);

    // And for one that read an unset value, or whose results are not finite.
    void add_undefined(const nmodl::evaluator&);

    // Gives the shares and every line that is missing. A warning if one of those can reach an output,
    // unless it only deals with a degenerate value.
    outcome verdict(const nmodl::flow&) const;

private:
    const nmodl::source& text_;
    std::vector<std::uint8_t> visits_, too_fast_, undefined_;
};

} // namespace mechcheck::suites
