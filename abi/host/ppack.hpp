#pragma once

// The parameter pack, and calls with it.

#include <span>
#include <vector>

#include "abi/host/event_stream.hpp"
#include "abi/host/shared_state.hpp"
#include "abi/loading/mechanism.hpp"

namespace mechcheck::abi {

// Where a mechanism's instances sit, and with which values. Vectors have one element per instance.
struct placement {
    std::vector<int> cv; // sorted
    std::vector<double> weight;
    std::vector<int> peer_cv;                    // junctions only
    std::vector<int> multiplicity;               // coalesced synapses only
    std::vector<std::vector<double>> parameters; // per parameter; a missing or empty one takes its default
    std::vector<double> globals;                 // likewise
};

// A parameter pack as the mechanism's host release would build it.
class ppack {
public:
    ppack(const mechanism&, const placement&, shared_state&, array_store&, std::uint32_t mechanism_id);
    ppack(const ppack&) = delete;
    ppack& operator=(const ppack&) = delete;

    // apply_events gets what events() has staged. For a GPU interface the arrays go to the device
    // and back around the call, unless they are resident there.
    void call(callback, std::size_t times = 1);

    // Under hosts with domain clocks, dt is in the shared state instead.
    void set_dt(double dt_ms) {
        if (dt_) *dt_ = dt_ms;
    }

    const mechanism& source() const { return mechanism_; }
    shared_state& shared() const { return shared_; }
    std::size_t width() const { return width_; }
    event_stream& events() { return events_; }

    // Without the padding.
    std::span<double> state(std::size_t k) const { return states_[k].first(width_); }
    std::span<double> parameter(std::size_t k) const { return parameters_[k].first(width_); }
    std::span<double> noise(std::size_t k) const { return noise_[k].first(width_); }
    std::span<double> globals() const { return globals_; }
    std::span<const int> node_index() const { return node_index_.first(width_); }
    std::span<const int> ion_index(std::size_t ion) const { return ion_indices_[ion].first(width_); }

    // For probing a mechanism whose layout is not known yet.
    std::span<void*> ion_table() const { return ion_table_; }
    c::constraints& constraints() const { return *constraints_; }

private:
    void enter(callback, std::size_t times);
    void make_ion_table(shared_state&, array_store&);

    template <typename Layout>
    Layout& fill(const placement&, const shared_state&, array_store&, std::uint32_t mechanism_id);

    const mechanism& mechanism_;
    shared_state& shared_;
    array_store& store_;
    std::size_t width_;
    std::span<int> node_index_;
    event_stream events_;
    std::vector<std::span<double>> states_, parameters_, noise_;
    std::vector<std::span<int>> ion_indices_;
    std::span<double> globals_;
    std::span<void*> ion_table_;
    void* pack_ = nullptr;
    c::constraints* constraints_ = nullptr;
    double* dt_ = nullptr;
};

// Why no ppack can be built for this interface, or nothing.
std::string geometry_problem(const interface_info&);

} // namespace mechcheck::abi
