#pragma once

// The part of a script that builds its cells.

#include "reports/witness/arbor_api.hpp"
#include "reports/witness/script.hpp"
#include "reports/witness/variables.hpp"

namespace mechcheck::reports {

// The name that Arbor derives the mechanism from, with these globals and its ions: "nernst/F=96485,x=ca".
std::string mechanism_expression(const script_context&, const single_cv::value_table& globals);

class cell_function {
public:
    cell_function(const suites::witness::plan&, const script_context&, const arbor_api&);

    // What the cells need of `properties`: Arbor's own mechanisms, and the ions.
    python::lines preparation() const;
    python::lines definition() const;

    // A list of calls, one for each cell.
    std::string cells_of(const single_cv::protocol&) const;

    // The recipe's method for what cell() returns beside the cell; empty if it returns only that.
    std::string input_method() const;

private:
    variables::call values_of(const single_cv::protocol&, const single_cv::cell&) const;
    std::string ion_variable(std::size_t ion, const std::string& what) const;
    std::string built_in(const std::string& name) const;
    std::string mechanism(const std::string& index) const;
    std::string step() const;
    bool is_set(const std::string& variable) const;
    bool is_ever_set(const std::string& what) const;
    void add_if(python::lines&, const std::string& variable, const python::lines& body) const;

    python::lines membrane() const;
    python::lines placement() const;
    python::lines synapses() const;
    python::lines voltage_steps() const;
    python::lines company() const;

    const script_context& context_;
    const arbor_api& api_;
    const single_cv::cell& first_;
    std::string prefix_;
    double dt_; // [ms] what DT is
    bool has_plastic_synapse_;
    bool shares_parameters_ = true; // within each cell
    variables values_;
};

} // namespace mechcheck::reports
