#pragma once

// Where the instances of an experiment sit, and what each is given.

#include <array>
#include <string>
#include <vector>

#include "abi/host/ppack.hpp"
#include "suites/subject.hpp"

namespace mechcheck::suites {

// [mV] keeps a grid off the round numbers, where a rate may have its 0/0. Those are left to one rule.
inline constexpr double off_round = 0.01371;

struct parameter_values {
    std::vector<double> parameters;
    std::vector<double> globals;
    bool differ_by_instance = false;

    // Range parameters first, then globals.
    std::size_t size() const { return parameters.size() + globals.size(); }
    double& operator[](std::size_t k) { return k < parameters.size() ? parameters[k] : globals[k - parameters.size()]; }
    double operator[](std::size_t k) const {
        return k < parameters.size() ? parameters[k] : globals[k - parameters.size()];
    }
    bool operator==(const parameter_values&) const = default;
};

// The field that parameter_values[k] belongs to.
const abi::field_info& parameter_field(const abi::mechanism_info&, std::size_t k);

// Where a field may go: its declared range, narrowed by the configuration. One whose name starts
// with an underscore is the catalogue's private business, and stays at its default.
interval allowed_range(const subject&, const abi::field_info&);
bool may_take(const subject&, const abi::field_info&, double value);

// What the instances on one CV have in common.
struct membrane {
    std::size_t id = 0;     // keys its spikes
    double voltage = 0;     // [mV] at first; later steps move it
    double temperature = 0; // [°C]
    double diameter = 0;    // [µm]
    double area = 0;        // [µm²]
    double current = 0;     // [A/m²] from other mechanisms
    double conductance = 0; // [kS/m²] likewise
    std::vector<std::array<double, abi::all_ion_fields.size()>> ions;

    double& ion(std::size_t k, abi::ion_field field) { return ions[k][static_cast<std::size_t>(field)]; }
    double ion(std::size_t k, abi::ion_field field) const { return ions[k][static_cast<std::size_t>(field)]; }
};

// Everything that one instance is given. It must behave the same wherever the site is put.
struct site {
    std::size_t id = 0; // keys its events and noise
    int cv = 0;
    suites::membrane membrane;
    double weight = 1;
    double peer_voltage = 0; // [mV]
    int multiplicity = 1;
    std::vector<double> parameters;
};

struct layout {
    std::string description; // continues "with ..."
    std::vector<site> sites; // sorted by CV
    std::vector<double> globals;
};

// Sites on these CVs, under conditions that differ from one to the next.
layout place_sites(const subject&, const parameter_values&, const std::vector<int>& cvs, std::string description);

// At least `count` instances, in whole SIMD blocks, on CVs that are not neighbours: the plainest case.
layout spread_out(const subject&, const parameter_values&, std::size_t count = 8);

// Whole blocks of each index pattern that the kind allows, and a mix of them.
std::vector<layout> pattern_layouts(const subject&, const parameter_values&, bool share_cvs);

// Widths that leave the last block partly empty.
std::vector<layout> ragged_layouts(const subject&, const parameter_values&, bool share_cvs);

// [mV] from one end of the configured range at a share of 0 to the other at 1, off the round numbers.
double voltage_across_range(const subject&, double share);

// Spread-out instances on a grid over the configured voltages and temperatures.
layout condition_grid(const subject&, const parameter_values&, std::size_t voltages);

// The layout with every weight 1, for comparisons that leave the weights to other rules.
layout unweighted(const subject&, layout);

// With `coalesce`, a linear synapse gets its multiplicity array.
abi::placement placement_of(const subject&, const layout&, bool coalesce);

// The values that are not their field's default.
single_cv::value_table changed_values(const std::vector<abi::field_info>&, const std::vector<double>&);

// A site as a cell that is held at its first voltage, with one instance of that number.
cell cell_of(const subject&, const site&, std::size_t number);

// That cell as evidence, before any step.
conditions conditions_of(const subject&, const site&, const std::vector<double>& globals = {});

} // namespace mechcheck::suites
