#pragma once

// The experiments. Each adds its sections, figures and notes to the study.

#include "suites/characteristics/study.hpp"

namespace mechcheck::suites::characterising {

// The currents that flow in a sweep, by ion and non-specific.
std::vector<std::size_t> flowing_currents(const study&, const steady_sweep&);

// The states that have a time constant: gates, and those of two-state schemes.
std::vector<std::size_t> timed_states(const study&);

// steady_state.cpp
void describe_gates(study&, const steady_sweep&, const std::string& x_label);
void describe_currents(study&, const steady_sweep& by_voltage);
void describe_other_states(study&, const steady_sweep&, const std::string& x_label);
void describe_junction(study&);

// dependence.cpp
void describe_temperature(study&, const steady_sweep& by_voltage);
void describe_concentration(study&, const concentration_input&);

// clamp_families.cpp
void describe_clamp_families(study&, const steady_sweep& by_voltage, const std::vector<concentration_input>&);

// responses.cpp. The first two return whether the mechanism responded.
bool describe_events(study&);
bool describe_current_pulse(study&, std::size_t ion);
void describe_relaxation(study&);
cell cell_for_events(const study&);

// spike_timing.cpp
void describe_spike_timing(study&);

inline constexpr double event_weight = 1; // so that a linear synapse's figures are per unit of weight

} // namespace mechcheck::suites::characterising
