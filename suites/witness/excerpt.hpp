#pragma once

// A piece of a trial of the comparison with NEURON, in a form that both NEURON and a cell in Arbor can go through.

#include "suites/neuron/protocols.hpp"
#include "suites/witness/in_arbor.hpp"

namespace mechcheck::suites::witness {

using neuron::from_neuron_current;

class excerpt {
public:
    // [ms] All its times are multiples of this power of 2, so they fall on the steps of any smaller one.
    static constexpr double longest_step = 1.0 / 64;

    // That many phases of one sweep, up to that of the moment, from the levels that came before them. With 0 it starts
    // at the levels of the moment itself. Unset if Arbor cannot impose the inputs.
    static std::optional<excerpt> of(const neuron::pairing&, const neuron::trial&, std::size_t sweep,
                                     const neuron::moment& end, std::size_t phases, neuron::stepping);

    // It has one sweep. The first phase only sets the start: it lasts one step, and so vanishes in the limit.
    neuron::trial trial(int refinement) const;

    // [ms] from the start.
    double time_of(const neuron::moment&) const;

    // Its last step is at that time.
    suites::protocol in_arbor(double time_ms, double dt_ms) const;

    // The probes for an output in a protocol, which may get a channel for them. Unset if there are none.
    std::optional<reading> read(const neuron::output&, suites::protocol&) const;

    // [A/m²] what a channel for the flux adds to a reading in the last phase.
    double flux_in(const reading&, const suites::protocol&) const;

private:
    excerpt(const neuron::pairing& pair, neuron::trial shape): pair_(&pair), shape_(std::move(shape)) {}

    std::optional<std::size_t> input_for(const std::string& ion, abi::ion_field) const;
    double level(std::size_t phase, std::size_t input) const { return shape_.phases[phase].levels[input].front(); }
    void drive_fluxes_by_voltage();
    double channel_for(const std::string& ion) const;

    const neuron::pairing* pair_;
    neuron::trial shape_;
};

} // namespace mechcheck::suites::witness
