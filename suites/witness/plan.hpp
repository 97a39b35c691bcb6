#pragma once

// A witness as data: cells that Arbor can build, what is probed on them, and what must hold if the mechanism is right.

#include <map>
#include <optional>
#include <string>
#include <vector>

namespace mechcheck::suites::witness {

using value_table = std::map<std::string, double>;

struct event {
    int step = 0;
    double weight = 0;

    bool operator==(const event&) const = default;
};

struct pulse {
    double start = 0;    // [ms]
    double duration = 0; // [ms]
    double current = 0;  // [nA]

    bool operator==(const pulse&) const = default;
};

// A charge that takes a held cell to another voltage within one step.
struct voltage_step {
    int step = 0;
    double voltage = 0; // [mV]

    bool operator==(const voltage_step&) const = default;
};

struct instance {
    value_table parameters = {}; // those that are not at their default
    std::vector<event> events = {};
    std::size_t peer = 0; // the cell at a junction's other end
    double strength = 1;  // of that connection

    bool operator==(const instance&) const = default;
};

struct ion {
    std::string name;
    int valence = 1;
    double internal = 0;     // [mM] also where the diffusive concentration starts
    double external = 0;     // [mM]
    double reversal = 0;     // [mV]
    double feeder = 0;       // [S/cm²] of a channel for it that is always open
    bool has_nernst = false; // its reversal potential follows its concentrations
    double added = 0;        // [mM] to its diffusive concentration by another mechanism, in the second step
    std::optional<double> later_internal = {}; // [mM] where another mechanism holds it from the second step on

    bool operator==(const ion&) const = default;
};

// One CV. Cells in one group share a ppack, so a row of them makes any index pattern, and none disturbs another.
struct cell {
    double voltage = 0;              // [mV] at first
    bool is_held = true;             // by a capacitance that no current can charge
    std::optional<double> jump = {}; // [mV] where it is held from the second step on
    double temperature = 0;          // [°C]
    double diameter = 0;             // [µm]
    double area = 0;                 // [µm²]
    double cover = 1;                // the share that a painted mechanism covers
    double leak = 0;                 // [S/cm²]
    double leak_reversal = 0;        // [mV]
    std::vector<pulse> pulses = {};
    std::vector<voltage_step> voltage_steps = {}; // in place of a jump, for a protocol of several
    std::vector<ion> ions = {};           // one for each of the mechanism's, and then any that a correct build may use
    std::vector<instance> instances = {}; // without any it is a gap or a peer, and has no other mechanism either

    double held_voltage() const { return jump.value_or(voltage); }
    bool operator==(const cell&) const = default;
};

// Arbor runs mechanisms in order of name, so a prefix decides where its own come.
enum class company_order { any, first, last };

// One simulation.
struct model {
    std::vector<cell> cells;
    std::size_t measured = 0;
    value_table globals = {};
    double dt = 0; // [ms]
    int steps = 0;
    bool coalesces = true;
    company_order company = company_order::any;
    bool has_plastic_synapse = false; // for which Arbor calls post_event on every mechanism

    cell& probed() { return cells[measured]; }
    const cell& probed() const { return cells[measured]; }
    double duration() const { return steps * dt; } // [ms]
    bool operator==(const model&) const = default;
};

struct probe {
    enum class kind { voltage, current, ion_current, internal, external, diffusive, state };

    kind what = kind::voltage;
    std::size_t index = 0; // of the ion or the state variable
};

struct term {
    witness::model model;
    witness::probe probe;
    double factor = 1;
    bool is_logarithm = false;
};

// A trace that is computed from simulations: (offset + the sum of the terms) / divisor.
struct side {
    std::string name;   // of its variable in the script
    std::string phrase; // follows its value: "with them apart"
    std::vector<term> terms;
    double offset = 0;
    double divisor = 1;
    std::string remark = {}; // for the reader, if the arithmetic does not explain itself
};

// What holds of a correct mechanism.
enum class criterion {
    finite,
    at_least,   // the limit, less the tolerance
    above,      // the limit
    at_most,    // the limit, plus the tolerance
    magnitude,  // stays below the limit
    settles,    // in twice the time, its range grows by less than the limit
    agree,      // both sides, within the tolerance times the peak; or else a third side differs from the first
    ordered,    // the first side does not exceed the second
    near,       // both sides, within the tolerance in the quantity's unit
    differ,     //
    same_noise, // the roughness of neither side exceeds the limit times that of the other
    survives,   // the simulation ends
    declares    // the catalogue has these defaults, within the tolerance times each; nothing is simulated
};

struct plan {
    std::string claim; // a sentence of ours, without text from the catalogue
    std::string quantity;
    std::string unit;
    witness::criterion criterion = criterion::finite;
    std::vector<side> sides;
    double limit = 0;
    double tolerance = 0;
    bool judges_last_sample = false;
    std::optional<int> stride = {}; // [steps] between samples, if one must fall on a certain time
    value_table defaults = {};

    const model& first_model() const { return sides.front().terms.front().model; }

    // [ms] for all its models; at most a thousand samples are taken.
    double sampling_interval() const {
        constexpr int most_samples = 1000;
        return first_model().dt * stride.value_or((first_model().steps + most_samples - 1) / most_samples);
    }
};

// For `settles`: the last samples, which leave a fifth of the run for transients, against their first half.
inline constexpr std::size_t settling_samples = 801;
inline constexpr double settled_share = 1e-9; // of the peak; a smaller range is rounding

// For `same_noise`: a roughness below this share of the peak is rounding.
inline constexpr double smooth_share = 1e-12;

inline constexpr double holding_capacitance = 1e30; // [F/m²]
inline constexpr double detector_threshold = -20;   // [mV] for mechanisms that listen to their cell's spikes

// [ms] as Arbor gives it to post_event after a step between these voltages; -1 without a spike.
double time_since_spike(double before_mv, double after_mv, double dt_ms);

// What goes in front of the names of Arbor's own mechanisms, so that they run in that order with this one.
std::string company_prefix(company_order, const std::string& mechanism);

} // namespace mechcheck::suites::witness
