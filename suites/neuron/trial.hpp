#pragma once

// A protocol that is written as a table of levels, by phase and sweep, so that a finding can name its parts.

#include <string>
#include <vector>

#include "suites/findings/evidence.hpp"

namespace mechcheck::suites::neuron {

// On a patch of this size, 1 nA is 1 mA/cm², so point and density mechanisms share their numbers.
inline constexpr double patch_area = 100;         // [µm²]
inline constexpr double from_neuron_current = 10; // [A/m²] in 1 mA/cm², and in 1 nA on that patch

using single_cv::stretch;

struct phase {
    std::string name; // continues "during ..."
    std::vector<stretch> stretches;
    std::vector<std::vector<double>> levels; // by input and sweep
    bool is_ramp = false;                    // v goes evenly from the previous phase's level to this one's
    bool starts_with_event = false;

    double duration() const; // [ms]
};

struct output {
    enum class role {
        current,     // of one ion, without the imposed flux
        nonspecific, // measured as the sum of all currents, from which those listed before it are then taken
        ion_value,   // a concentration or a reversal potential
        state
    };

    std::string name;
    std::string unit;
    role what = role::current;

    bool is_current() const { return what == role::current || what == role::nonspecific; }
};

// Patches side by side, one for each sweep, that go through the same phases at their own levels.
struct trial {
    std::vector<std::string> sweeps;  // what sets each apart
    std::vector<std::string> inputs;  // v, and then concentrations and fluxes [mA/cm²] as NMODL spells them
    std::vector<phase> phases;        // the first one's levels hold during initialisation
    std::vector<double> weights = {}; // of each sweep's events
    std::vector<output> outputs = {};
    protocol base = {}; // one cell, with a value for every parameter, which each sweep starts from
    int refinement = 1; // into how many each step is cut
    bool uses_tables = false;
};

// What the port and its original are both given. It has no probes, since each side finds the outputs by their names.
protocol protocol_of(const trial&);

// When a sample is taken.
struct moment {
    std::size_t phase = 0;
    double time = 0; // [ms] into the phase
    bool ends_phase = false;
};

std::vector<moment> moments_of(const trial&);

struct recording {
    std::string failure = {};        // why there are no values
    std::vector<double> values = {}; // see position_in
};

inline std::size_t position_in(const trial& t, std::size_t sample, std::size_t output, std::size_t sweep) {
    return (sample * t.outputs.size() + output) * t.sweeps.size() + sweep;
}

// Turns the sum of all currents into the part that no listed ion carries.
void separate_nonspecific(const trial&, recording&);

} // namespace mechcheck::suites::neuron
