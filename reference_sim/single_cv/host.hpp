#pragma once

// Runs a protocol: one mechanism on cells of one CV, with its callbacks in Arbor's order. A step costs little more than
// the callbacks, and nothing is recorded unless record() is asked to.

#include <deque>
#include <functional>

#include "abi/guards/float_mode.hpp"
#include "abi/host/fixture.hpp"
#include "reference_sim/single_cv/protocol.hpp"

namespace mechcheck::single_cv {

enum class company {
    // Only the mechanism's own doing shows. A clamp holds from the first step and against any current, probes read only
    // its share of a current, and a Nernst potential that is not finite does not come back to it.
    ideal,
    // All is as in the script that the protocol is printed as. There nothing changes before the second step, and a
    // clamp that needs_charges() moves within a step.
    as_in_arbor
};

struct host_options {
    single_cv::company company = company::ideal;
    abi::fixture_options fixture = {};
};

// What the probes read.
struct traces {
    std::size_t probes = 0, cells = 0;
    std::vector<double> times = {};  // [ms]
    std::vector<double> values = {}; // by sample, then by probe, then by cell

    std::vector<double> series(std::size_t probe, std::size_t cell) const;
};

double nernst_potential(int valence, double celsius, double internal, double external); // [mV]

// [ms] as Arbor gives it to post_event after a step between these voltages; -1 without a spike.
double time_since_spike(double before_mv, double after_mv, double threshold_mv, double dt_ms);

class host {
public:
    using snapshot = std::vector<double>; // by variable of memory(), and then by cell

    host(const abi::mechanism&, single_cv::protocol, const host_options& = {});
    virtual ~host() { mode_.restore(); }
    host(const host&) = delete;
    host& operator=(const host&) = delete;

    // Arbor's sequence: init_mechanism, write_ions, init_mechanism.
    void initialise();

    // All the protocol's steps, with its probes.
    traces record();

    // One step, with whatever the protocol has for that time.
    void step(double dt_ms);

    // The two halves of a step, without the protocol's stimuli, for experiments that choose theirs as they go.
    void compute_currents();
    void advance(double dt_ms);

    // Without company, at the voltages and concentrations that the arrays hold.
    void compute_own_currents();

    // Stimuli that the protocol does not have. The first two wait for their part of the next step.
    void queue_event(std::size_t cell, double weight);
    void queue_spike(std::size_t cell, double since_ms);
    void deliver_spikes();
    void clamp(std::size_t cell, double mV);
    void impose_current(std::size_t ion, std::size_t cell, double density); // [A/m²]

    // The random numbers stay as they are, so that steps can be repeated.
    void freeze_noise() { is_noisy_ = false; }

    const single_cv::protocol& protocol() const { return protocol_; }
    std::size_t width() const { return sites_.size(); }
    double read(probe, std::size_t cell) const;
    double& ion(std::size_t ion, abi::ion_field field, std::size_t cell) const { return sites_[cell].ions[ion][field]; }
    double& voltage(std::size_t cell) const { return *sites_[cell].voltage; } // [mV]
    double& peer_voltage(std::size_t cell);                                   // [mV]
    abi::fixture& fixture() { return fixture_; }

    // The fixture's quantities. values() is by cell, and needs a row without gaps, with one instance on each.
    const abi::quantity& quantity(std::size_t q) const { return fixture_.quantities()[q]; }
    std::span<double> values(std::size_t q) const { return values_[q]; }

    // Quantities: all that it can hand to a cell, and all that lasts from one step to the next, states first.
    const std::vector<std::size_t>& outputs() const { return outputs_; }
    const std::vector<std::size_t>& memory() const { return memory_; }

    snapshot save() const;
    void restore(const snapshot&);

    // Where other mechanisms would run: it is called before and after each of this one's callbacks.
    std::function<void(abi::callback, bool is_after)> beside_call;

protected:
    virtual void enter(abi::callback which) { fixture_.pack().call(which); }

private:
    struct ion_site {
        std::array<double*, abi::all_ion_fields.size()> fields{};
        double imposed = 0, foreign = 0; // [A/m²] of other mechanisms: what is imposed, and that with the channel's

        double& operator[](abi::ion_field field) const { return *fields[static_cast<std::size_t>(field)]; }
    };

    // A cell while it runs.
    struct site {
        std::size_t first = 0; // its first instance in the ppack
        double *voltage = nullptr, *current = nullptr, *conductance = nullptr;
        std::vector<ion_site> ions = {};
        std::optional<timed_value> clamp = {};
        double ramp_start = 0, last_voltage = 0;             // [mV] the latter at the start of the step
        std::optional<double> charged_to = {};               // [mV] in this step
        double injected = 0;                                 // [nA]
        double foreign_current = 0, foreign_conductance = 0; // [A/m²], [kS/m²] of ideal company
    };

    // An instance of the ppack, which stands for several if they are merged.
    struct member {
        std::size_t cell = 0, rank = 0; // the latter among the cell's instances
        int cv = 0, multiplicity = 1;
        schedule events = {};
    };

    struct stimulus {
        double time = 0; // [ms]
        std::function<void(double dt_ms)> apply;
    };

    std::vector<member> list_members() const;
    abi::placement place() const;
    void find_sites();
    void list_quantities();
    void list_stimuli();
    const instance& given(const member& m) const { return protocol_.cells[m.cell].instances[m.rank]; }

    void call(abi::callback);
    void begin_step(double dt_ms);
    void zero_currents();
    void update_surroundings();
    void add_company();
    void solve_voltages(double dt_ms);
    void draw_noise();
    void write_concentrations();
    void detect_spikes(double dt_ms);

    const abi::mechanism_info& info_;
    single_cv::protocol protocol_;
    bool is_ideal_;
    std::vector<member> members_;
    abi::fixture fixture_;
    abi::float_mode mode_ = abi::float_mode::current();
    std::vector<site> sites_;
    std::vector<std::size_t> accompanied_; // the cells that have other mechanisms
    std::deque<double> spare_;             // stands in for the arrays of ions that the ppack lacks
    std::vector<std::span<double>> values_, fluxes_;
    std::vector<std::size_t> outputs_, memory_;
    std::vector<stimulus> stimuli_; // in order of time
    std::size_t next_stimulus_ = 0;
    std::vector<abi::event> events_;
    std::vector<std::pair<std::size_t, double>> spikes_;
    bool is_noisy_;
    std::uint64_t steps_taken_ = 0;
    double time_ = 0; // [ms]
};

// Initialises a host and records.
traces run(const abi::mechanism&, protocol, const host_options& = {});

} // namespace mechcheck::single_cv
