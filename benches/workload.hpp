#pragma once

// A ppack set up for timing.

#include "abi/host/fixture.hpp"
#include "benches/counters.hpp"

namespace mechcheck::benches {

// The four classes of index_constraints.
enum class pattern { contiguous, independent, constant, none };

inline constexpr std::array all_patterns{pattern::contiguous, pattern::independent, pattern::constant, pattern::none};

// A callback that takes less per instance does nothing: its time is that of the call.
inline constexpr double negligible_ns = 0.05;

std::string_view to_string(pattern);

// The patterns that Arbor can give this kind of mechanism throughout a ppack.
std::vector<pattern> patterns_for(const abi::mechanism_info&);

// A mechanism with the values it is to be timed at.
struct timed_mechanism {
    abi::mechanism mechanism;
    std::vector<abi::ion_species> species;
    std::vector<double> parameters;
    std::vector<double> globals;
};

struct shape {
    std::size_t width = 1024;
    benches::pattern pattern = pattern::contiguous;
    double events_per_instance = 0.125; // in one step
};

// A ppack in the state of a running simulation: voltages from rest to the peak of a spike, gates
// on their way, synapses recently hit.
class workload {
public:
    workload(const timed_mechanism&, const shape&, abi::guard = abi::guard::none);

    void set_event_rate(double events_per_instance);

    // The seconds that `calls` calls take. The state is put back, outside the timed region, so often
    // that nothing decays to zero or into denormals.
    double time(abi::callback, std::size_t calls);

    // Per item, over a few calls; unset without counters.
    std::optional<hardware_counters::counts> count(abi::callback, const hardware_counters&);

    // What one call works on: events for apply_events, instances otherwise.
    std::size_t items(abi::callback) const;

    // Makes the state variables that decay denormal, as in a synapse that has been silent for seconds.
    // False if there is none.
    bool let_decay();

    abi::fixture& fixture() { return fixture_; }

private:
    void take_step();
    void remember();
    void restore();

    abi::fixture fixture_;
    abi::device* device_;
    std::size_t event_count_ = 0;
    std::vector<std::vector<double>> saved_; // per quantity
    std::size_t calls_since_restore_ = 0;
};

} // namespace mechcheck::benches
