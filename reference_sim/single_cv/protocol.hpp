#pragma once

// An experiment as a value: what is clamped, injected and delivered to cells of one CV, beside what, and what is
// sampled. The same value is run by the host, kept as evidence, printed as a script for Arbor, and sent to NEURON.

#include <algorithm>
#include <cstdint>
#include <map>
#include <optional>
#include <string>
#include <vector>

#include "abi/loading/metadata.hpp"

namespace mechcheck::single_cv {

inline constexpr double usual_dt = 0.025;           // [ms]
inline constexpr double usual_area = 1000;          // [µm²] a point mechanism's weight is then 1 in every release
inline constexpr double holding_capacitance = 1e30; // [F/m²] which no current can charge, as Arbor has no clamp

inline constexpr double gap_voltage = -50.37; // [mV] between cells, where only a wrong index reads

using value_table = std::map<std::string, double>;

// The value that is given for a field, or else its default.
inline double value_in(const value_table& given, const abi::field_info& field) {
    const auto found = given.find(field.name);
    return found == given.end() ? field.default_value : found->second;
}

// It takes effect in the step that starts nearest to its time.
struct timed_value {
    double time = 0; // [ms]
    double value = 0;
    double ramp = 0; // [ms] that a clamp takes to get there

    bool operator==(const timed_value&) const = default;
};

using schedule = std::vector<timed_value>; // in order of time

// From that time on, other mechanisms keep a concentration [mM] or their current [A/m²] at the value.
struct ion_step {
    abi::ion_field field = abi::ion_field::internal;
    double time = 0; // [ms]
    double value = 0;

    bool operator==(const ion_step&) const = default;
};

struct ion_setup {
    std::string name;
    int valence = 1;
    double internal = 0;     // [mM]
    double external = 0;     // [mM]
    double diffusive = 0;    // [mM] which in Arbor always starts as the internal one
    double reversal = 0;     // [mV]
    double current = 0;      // [A/m²] of other mechanisms, which is no part of the membrane current
    double channel = 0;      // [S/cm²] of a channel for it that is always open
    double added = 0;        // [mM] to its diffusive concentration by another mechanism, in the second step
    bool has_nernst = false; // its reversal potential follows its concentrations
    std::vector<ion_step> steps = {};

    bool operator==(const ion_setup&) const = default;
};

struct instance {
    value_table parameters = {}; // the others have their defaults
    schedule events = {};        // weights
    double strength = 1;         // the share of the CV that it is painted on, or the weight of a junction's connection
    std::optional<double> peer_voltage = {}; // [mV] at which a junction's other end is held
    std::optional<std::size_t> peer = {};    // or the cell at that end

    // What only a fabricated ppack can have.
    value_table states = {};           // set after initialisation
    std::optional<double> weight = {}; // in place of what follows from strength and area
    int multiplicity = 1;
    std::size_t number = 0; // in the ppack that it was taken from

    bool operator==(const instance&) const = default;
};

struct cell {
    double voltage = 0;                       // [mV] at first
    bool is_held = true;                      // otherwise the voltage follows the currents
    schedule clamp = {};                      // [mV] where a held cell is taken
    schedule injected = {};                   // [nA] from each time on
    double temperature = 0;                   // [°C]
    double diameter = 0;                      // [µm]
    double area = usual_area;                 // [µm²]
    double leak = 0;                          // [S/cm²]
    std::optional<double> leak_reversal = {}; // [mV] if it is not the first voltage
    std::optional<double> detector = {};      // [mV] the threshold of its spikes
    std::vector<double> spikes = {};          // [ms] that are reported whatever the voltage does
    std::vector<ion_setup> ions = {};         // one for each of the mechanism's, and then any others
    std::vector<instance> instances = {{}};
    int gap = 0; // the CVs before it that lack the mechanism, so that a row of cells makes any index pattern

    double last_voltage() const { return clamp.empty() ? voltage : clamp.back().value; } // [mV]

    // Whether a channel beside the mechanism carries any ion.
    bool is_fed() const {
        return std::ranges::any_of(ions, [](const auto& ion) { return ion.channel > 0; });
    }

    // Arbor's own clamp has one level, from the start. For any other course a script injects charges.
    bool needs_charges() const { return clamp.size() > 1 || (!clamp.empty() && clamp.front().time > 0); }
    bool operator==(const cell&) const = default;
};

struct probe {
    enum class kind { voltage, current, ion_current, internal, external, diffusive, reversal, state };

    kind what = kind::voltage;
    std::size_t index = 0; // of the ion or the state variable

    bool operator==(const probe&) const = default;
};

struct stretch {
    double dt = 0; // [ms]
    int steps = 1;
    bool is_sampled = true; // at its end

    double duration() const { return dt * steps; } // [ms]
    bool operator==(const stretch&) const = default;
};

struct protocol {
    std::string description = {}; // continues "with ..."
    std::vector<cell> cells = {}; // all in one ppack
    std::size_t measured = 0;     // the cell that a claim is about
    value_table globals = {};     // the others have their defaults
    double dt = usual_dt;         // [ms]
    int steps = 0;
    std::vector<probe> probes = {};
    int stride = 1; // [steps] between samples, which are taken once the currents of a step are computed
    std::vector<stretch> stretches = {};    // for steps of several lengths, in place of dt, steps and stride
    std::optional<std::uint64_t> seed = {}; // without one, all noise is 0
    bool coalesces = true;                  // equal linear synapses on one CV become one instance
    bool is_company_first = true;           // leaks and channels run before the mechanism
    bool has_plastic_synapse = false;       // for which Arbor calls post_event on every mechanism

    cell& probed() { return cells[measured]; }
    const cell& probed() const { return cells[measured]; }
    double duration() const { return steps * dt; } // [ms]
    bool operator==(const protocol&) const = default;
};

int step_at(double time_ms, double dt_ms);

// The instance's weight in the ppack.
double weight_of(const abi::mechanism_info&, const cell&, const instance&);

// For "v", "vec_i", an ion's variable as NMODL spells it, or else a state variable. Unset if there is none.
std::optional<probe> probe_named(const abi::mechanism_info&, const cell&, const std::string& name);

// The field of an ion that a probe reads, if it reads one.
std::optional<abi::ion_field> field_of(probe);

// The same stimuli at the same times, with each step cut into that many.
protocol refined(protocol, int parts);

// The same steps, with all times and lengths of time multiplied.
protocol slowed(protocol, double factor);

// The measured cell alone, or with its peer, and without the stimuli that come after that time.
protocol measured_part(const protocol&, double until_ms);

} // namespace mechcheck::single_cv
