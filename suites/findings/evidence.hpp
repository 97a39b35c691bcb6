#pragma once

// The facts of a finding: what was measured, what should have held, and all that it takes to measure it again.

#include <array>
#include <optional>
#include <string>
#include <tuple>
#include <vector>

#include "abi/loading/metadata.hpp"

namespace mechcheck::suites {

struct source_place {
    std::string file;
    int line = 0;

    auto fields() { return std::tie(file, line); }
};

struct named_value {
    std::string name;
    double value = 0;
};

struct timed_value {
    double time = 0; // [ms]
    double value = 0;
};

struct ion_conditions {
    std::string name;
    int valence = 1;
    double internal = 0;  // [mM]
    double external = 0;  // [mM]
    double diffusive = 0; // [mM]
    double reversal = 0;  // [mV]
    double current = 0;   // [A/m²] carried by other mechanisms
    double feeder = 0;    // [S/cm²] of a channel that carries it, towards its Nernst potential if it has a pool
    double added = 0;     // [mM] to its diffusive concentration by another mechanism, in the first step
};

// Everything that one instance was given.
struct instance_conditions {
    std::size_t number = 0; // in its ppack
    int cv = 0;
    double weight = 1; // as in the ppack
    int multiplicity = 1;
    double temperature = 0;                   // [°C]
    double diameter = 0;                      // [µm]
    double area = 0;                          // [µm²]
    double initial_voltage = 0;               // [mV]
    std::vector<timed_value> clamp = {};      // [mV] from each time on; empty if the voltage was free
    std::vector<timed_value> injected = {};   // [nA] likewise
    std::optional<double> peer_voltage = {};  // [mV] of a junction's other end
    std::vector<named_value> parameters = {}; // those that are not at their default
    std::vector<named_value> states = {};     // those that the experiment set
    std::vector<ion_conditions> ions = {};
    std::vector<timed_value> events = {}; // weights
    std::vector<double> spikes = {};      // [ms] of its own cell
    double leak = 0;                      // [S/cm²] of a free cell, reversing at the initial voltage
};

enum class experiment {
    clamp,     // every input is imposed, concentrations too
    free_cell, // in a cell with a leak, whose voltage follows the currents
    company    // beside mechanisms that feed, read or also write its ions
};

struct conditions {
    suites::experiment experiment = experiment::clamp;
    std::string description = {}; // of the layout or the cell; continues "with ..."
    double dt = 0;                // [ms] of the last step
    double time = 0;              // [ms] at the start of that step
    int step = -1;                // its number; -1 during initialisation
    bool is_coalesced = false;
    std::vector<named_value> globals = {};           // those that are not at their default
    std::size_t instance = 0;                        // the number of the one that was measured
    std::vector<instance_conditions> instances = {}; // all of the ppack if their arrangement matters, else that one

    // Null if the instances are not known, as after a crash.
    const instance_conditions* measured() const;
};

struct measured_quantity {
    std::string name; // a state variable, v, vec_i, vec_g, or an ion's variable as NMODL spells it
    std::string unit = {};
    std::optional<abi::callback> callback = {}; // after which it was measured
    bool is_increment = false;                  // what the callback added to it, not what it holds
};

// What should have held of the quantity.
enum class claim {
    equal,        // to `expected`
    finite,       //
    bounded,      // it does not grow without bound
    not_negative, //
    positive,     //
    at_most,      // `expected`
    responds,     // it differs from `expected`
    untouched,    // the callback leaves it alone
    returns       // the callback neither crashes nor hangs
};

struct evidence {
    measured_quantity what;
    suites::claim claim = claim::equal;
    double observed = 0;
    std::optional<double> expected = {};
    conditions under = {};
    std::optional<conditions> expected_under = {}; // if `expected` was measured too, in another arrangement
};

inline constexpr std::array all_experiments{experiment::clamp, experiment::free_cell, experiment::company};
inline constexpr std::array all_claims{claim::equal,        claim::finite,    claim::bounded,
                                       claim::not_negative, claim::positive,  claim::at_most,
                                       claim::responds,     claim::untouched, claim::returns};

std::string_view to_string(experiment);
std::string_view to_string(claim);

// "compute_currents adds 2 A/m² to vec_i", with the observed value or with `value` in its place.
std::string describe_effect(const evidence&);
std::string describe_effect(const measured_quantity&, const std::string& value);

// "Instance 3, step 2: v = -41.7 mV, 22 °C, weight 0.6, gbar = 0.001."
std::string describe(const conditions&);

} // namespace mechcheck::suites
