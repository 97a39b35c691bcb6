#pragma once

// A port beside its original: what they have in common, and running a trial on each.

#include "suites/neuron/original.hpp"
#include "suites/subject.hpp"

namespace mechcheck::suites::neuron {

struct shared_parameter {
    abi::field_info field;   // the port's
    double original_default; // in the port's unit
};

// Changes to a trial that only the port is given, to find which one would make it match.
struct distortion {
    double voltage_shift = 0;     // [mV] added to v
    bool shifts_currents = false; // and not only what the states see; reversal potentials then move with it
    double time_factor = 1;
};

class pairing {
public:
    pairing(subject&, const neuron::original&);

    subject& port() const { return port_; }
    const neuron::original& original() const { return original_; }
    const std::vector<shared_parameter>& shared_parameters() const { return shared_; }

    // Both sides get the original's defaults, so that a changed default is one finding and not two.
    const protocol& usual_cell() const { return usual_; }

    // Those of either side. An ion that only one has, and that no model would, is taken for a nonspecific current.
    const std::vector<abi::ion_species>& ions() const { return ions_; }
    bool either_reads(const abi::ion_species&, abi::ion_field) const;
    bool either_writes(const abi::ion_species&, abi::ion_field) const;

    // What a cell would notice.
    std::vector<output> outputs() const;
    std::vector<output> shared_states() const;

    recording run_port(const trial&, const distortion& = {}) const;
    std::vector<recording> run_original(const std::vector<trial>&) const;

private:
    const abi::ion_info* ported_ion(const abi::ion_species&) const;

    subject& port_;
    const neuron::original& original_;
    std::vector<shared_parameter> shared_;
    protocol usual_;
    std::vector<abi::ion_species> ions_;
};

// The value of a parameter or global in a protocol of one cell.
double& value_of(const abi::mechanism_info&, protocol&, const std::string& name);

// As evidence and scripts have it.
protocol without_defaults(const abi::mechanism_info&, protocol);

} // namespace mechcheck::suites::neuron
