#pragma once

// The part of a script that runs its protocols.

#include "reports/witness/cell_function.hpp"

namespace mechcheck::reports {

class simulate_function {
public:
    simulate_function(const suites::witness::plan&, const script_context&, const arbor_api&, const cell_function&);

    python::lines definition() const;
    std::string call(const suites::witness::term&) const;

private:
    variables::call values_of(const suites::witness::term&) const;
    std::string probe_of(const suites::witness::term&) const;
    python::lines recipe() const;

    const suites::witness::plan& plan_;
    const script_context& context_;
    const arbor_api& api_;
    const cell_function& cells_;
    bool has_several_cells_ = false;
    variables values_;
};

} // namespace mechcheck::reports
