#pragma once

// What the experiments on one mechanism share, and where they put their results.

#include <set>

#include "suites/characteristics/characteristics.hpp"
#include "suites/characteristics/kinetics.hpp"

namespace mechcheck::suites::characterising {

inline constexpr double resting_voltage = -65; // [mV]
inline constexpr std::string_view voltage_axis = "v [mV]", steady_axis = "steady state", occupancy_axis = "occupancy",
                                  tau_axis = "tau [ms]";

// A concentration that the mechanism is given.
struct concentration_input {
    std::string name; // "cai"
    std::size_t ion = 0;
    double single_cv::ion_setup::*side = nullptr;

    double& in(cell& held) const { return held.ions[ion].*side; }
};

// The steady state along one axis.
struct steady_sweep {
    std::vector<double> x;
    readings values;
    readings rates; // [1/ms]

    support::curve time_constants(std::size_t variable, std::string label) const;
};

class study {
public:
    explicit study(subject&);

    const abi::mechanism_info& info() const { return subject_.info(); }
    const suites::subject& tested() const { return subject_; }
    const observable& variable(std::size_t k) const { return observables_[k]; }
    std::vector<std::size_t> variables(observable::role) const;
    std::string axis_of(std::size_t variable) const;

    // At rest, and at the middle one of the configured temperatures.
    const cell& usual() const { return usual_; }
    std::vector<double> voltages() const; // [mV] across the configured range
    std::vector<cell> at_voltages(const std::vector<double>&, cell) const;
    clamp_rig rig(std::vector<cell> held) const {
        return {subject_,
                {.description = "the experiments for its curves", .cells = std::move(held), .globals = globals_}};
    }
    pace paced(double first_step_ms, double growth) const { return {first_step_ms, growth, longest_step_}; }

    // The first sweep, which also finds the roles of the states and how long a step may be.
    steady_sweep explore(std::vector<double> x, const std::vector<cell>&);
    steady_sweep sweep(std::vector<double> x, std::vector<cell>) const;
    const state_roles& roles() const { return roles_; }

    // Whether that change to its conditions changes anything in the mechanism's first steps.
    bool responds_to(const std::function<void(cell&)>& change) const;

    // Those that it responds to and does not write itself.
    std::vector<concentration_input> concentrations_read() const;

    // These leave out a value that is not finite, a plot without curves and a section without plots.
    void add_figure(std::string topic, std::string of, std::string name, double value, std::string unit);
    void add_section(std::string title, std::string method, std::vector<support::plot>);
    void mention(const std::string& name) { mentioned_.insert(name); }
    void note(std::string text) { result.notes.push_back(std::move(text)); }

    // Names the state variables that no curve or note has mentioned.
    void note_unseen_states();

    characteristics result;

private:
    void describe_conditions();

    subject& subject_;
    parameter_values values_;
    single_cv::value_table globals_;
    cell usual_;
    std::set<std::string> mentioned_;
    std::vector<observable> observables_;
    state_roles roles_;
    double longest_step_ = std::numeric_limits<double>::infinity(); // [ms]
};

} // namespace mechcheck::suites::characterising
