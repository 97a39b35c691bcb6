#pragma once

// Voltage-clamp protocols after those of the Ion Channel Genealogy project.

#include "abi/loading/metadata.hpp"
#include "reference_sim/model.hpp"

namespace mechcheck::sim {

enum class clamp_family { activation, inactivation, deactivation, ramp };
enum class channel_family { potassium_or_calcium, sodium, hyperpolarisation };

// A guess from the ions that a channel uses.
channel_family family_of(const abi::mechanism_info&);

struct protocol_request {
    sim::clamp_family protocol = clamp_family::activation;
    channel_family family = channel_family::potassium_or_calcium;
    mechanism_use channel;
    double temperature = 6.3; // [°C]
    double dt = 0.025;        // [ms]
};

// A one-CV cell for each sweep, all in one ppack, with a probe of the membrane current. A channel
// that reads the calcium concentration gets a model for each of 1e-5 to 1e-2 mM in half decades.
std::vector<model> protocol_models(const protocol_request&, const abi::mechanism_info&, abi::release);

} // namespace mechcheck::sim
