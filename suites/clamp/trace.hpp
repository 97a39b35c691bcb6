#pragma once

// The history of a patch, and how two histories are compared.

#include <functional>

#include "abi/host/fixture.hpp"
#include "suites/clamp/layout.hpp"
#include "suites/findings/outcome.hpp"

namespace mechcheck::suites {

// What one callback did: the state it left, what it added to shared arrays, and what it assigned.
struct frame {
    abi::callback callback;
    int step;                     // -1 during initialisation
    std::vector<double> voltages; // [mV] that each instance was given
    std::vector<double> values;   // by quantity, then by instance
    std::size_t steps_begun = 0;  // how much of the trace's inputs came before
};

// What the instances were given in one step.
struct step_inputs {
    double dt = 0;                // [ms]
    std::vector<double> voltages; // [mV]
    std::vector<abi::event> events = {};
    std::vector<abi::event> spikes = {}; // of an instance's cell; the weight is the time since, in ms
};

struct trace {
    std::vector<abi::quantity> quantities; // their names and roles; the arrays may be gone
    std::vector<double> resolution;        // per quantity: smaller effects drown in what the array already held
    suites::layout layout;
    std::vector<frame> frames;
    std::vector<step_inputs> inputs = {}; // every step since initialisation, also those whose frames are forgotten
    bool is_coalesced = false;
    bool is_one_by_one = false; // each instance ran in a ppack of its own

    std::size_t width() const { return layout.sites.size(); }
    double& at(std::size_t f, std::size_t q, std::size_t k) { return frames[f].values[q * width() + k]; }
    double at(std::size_t f, std::size_t q, std::size_t k) const { return frames[f].values[q * width() + k]; }
    double last(std::size_t q, std::size_t k) const { return at(frames.size() - 1, q, k); }

    // The largest finite magnitude of a quantity.
    double peak(std::size_t q) const;

    // The largest among the state variables.
    double state_peak() const;
};

struct sample {
    std::size_t frame;
    std::size_t quantity;
    std::size_t instance;
};

using sample_filter = std::function<bool(const trace&, const sample&)>;

bool everything(const trace&, const sample&);
bool outputs(const trace&, const sample&); // what reaches the cell, as opposed to state

std::optional<sample> find_sample(const trace&, const sample_filter&);
std::optional<sample> first_non_finite_output(const trace&);
std::vector<std::string> non_finite_outputs(const trace&);

// The first sample where traces of one shape differ by more than `tolerance` times the quantity's peak.
std::optional<sample> first_difference(const trace&, const trace&, double tolerance, const sample_filter& = everything);

// a + factor * b
trace add_scaled(trace a, double factor, const trace& b);

// The conditions of a sample's instance, and with `whole_ppack` those of all others too.
conditions conditions_at(const subject&, const trace&, const sample&, bool whole_ppack = false);

// The sample as the evidence against a claim.
evidence evidence_at(const subject&, const trace&, const sample&, claim, std::optional<double> expected = {});

// The wording of evidence.hpp, for a sample.
std::string describe_effect(const trace&, const sample&, const std::string& value);
std::string describe_effect(const trace&, const sample&);
std::string describe_conditions(const subject&, const trace&, const sample&);

// Where they differ by more than `tolerance`, it fails with "<first>, <callback> adds 1 to x; <second>, 2.", the
// conditions and a plot. The sides are phrases such as "Alone".
outcome expect_close(const subject&, const trace& first, const trace& second, double tolerance, const side_names&,
                     const sample_filter&, const std::string& explanation = {});

// The same for more than rounding in something that can reach an output. What only a probe would show is a warning.
outcome expect_same(subject&, const trace& first, const trace& second, const side_names&,
                    const sample_filter& = everything, const std::string& explanation = {});

} // namespace mechcheck::suites
