#pragma once

// Cells of one CV side by side in one ppack, stepped in Arbor's order. Unlike in a patch, what the mechanism writes to
// ions stays there, and nothing is recorded, so a step costs little more than the callbacks. Only a mechanism that is
// known to write what it must not is audited, which undoes that.

#include "abi/guards/float_mode.hpp"
#include "abi/host/fixture.hpp"
#include "suites/clamp/audit.hpp"
#include "suites/clamp/layout.hpp"

namespace mechcheck::suites {

inline constexpr double resting_voltage = -64.9371; // [mV] off the round numbers, where a rate may have its 0/0

inline constexpr double usual_feeder = 1e-4; // [S/cm²] at 0 mV, 0.013 mA/cm² of calcium: an ordinary channel's

// The rest of one instance's cell.
struct surroundings {
    std::optional<double> clamp = {}; // [mV]
    double leak = 0;                  // [S/cm²] reversing at the site's first voltage
    double injected = 0;              // [nA]
    double feeder = 0;                // [S/cm²] of a channel for each ion; it moves v only for a reversal potential
};

// Whole SIMD blocks of at least `count` sites on neighbouring CVs, each fully covered.
layout cells_side_by_side(const subject&, const parameter_values&, std::size_t count);

// Whether the mechanism sets Xi or Xo of one of its ions.
inline bool is_pool_of(const abi::ion_info& ion) { return ion.writes_internal || ion.writes_external; }

// A made-up species has a made-up valence, unless the mechanism reads or demands one.
bool knows_valence(const subject&, std::size_t ion);

double nernst_potential(int valence, double celsius, double internal, double external); // [mV]

class cell_batch {
public:
    using snapshot = std::vector<double>; // by variable of memory(), and then by instance

    // The cells start under clamp, at their sites' voltages.
    cell_batch(subject&, layout);
    ~cell_batch() { mode_.restore(); }
    cell_batch(const cell_batch&) = delete;
    cell_batch& operator=(const cell_batch&) = delete;

    void initialise();
    void step(double dt_ms);

    // Only the mechanism's currents, at the voltages and concentrations that the arrays hold.
    void compute_currents();

    std::size_t width() const { return sites_.sites.size(); }
    const layout& sites() const { return sites_; }
    const abi::quantity& quantity(std::size_t q) const { return fixture_.quantities()[q]; }
    std::span<double> values(std::size_t q) const { return values_[q]; }
    std::size_t ion_quantity(std::size_t ion, abi::ion_field) const;
    std::span<double> ion(std::size_t ion, abi::ion_field field) const { return values(ion_quantity(ion, field)); }
    double& peer_voltage(std::size_t instance) { return fixture_.shared().voltage[fixture_.peer_cv(instance)]; }
    abi::fixture& fixture() { return fixture_; }

    // Quantities: all that it can hand to a cell, and all that lasts from one step to the next, states first.
    const std::vector<std::size_t>& outputs() const { return outputs_; }
    const std::vector<std::size_t>& memory() const { return memory_; }

    snapshot save() const;
    void restore(const snapshot&);

    // An instance as it is now, as evidence; its history is for the caller to add.
    conditions conditions_of(std::size_t instance, experiment) const;

    std::vector<surroundings> cells;
    std::vector<abi::event> events;  // for the next step
    std::vector<std::size_t> spikes; // the instances whose cell fires in the next step
    bool is_noisy = false;           // otherwise all random numbers are 0

    // Where other mechanisms would run: it is called before and after each of this one's callbacks in a step.
    std::function<void(abi::callback, bool is_after)> beside_call;

private:
    void call(abi::callback);
    void call_alone(abi::callback);
    void zero_currents();
    void update_nernst_potentials();
    void add_feeders();
    void solve_voltages(double dt_ms);
    void draw_noise();
    void write_concentrations();
    void post_spikes(double dt_ms);

    subject& subject_;
    layout sites_;
    abi::fixture fixture_;
    std::optional<audit> audit_;
    abi::float_mode mode_ = abi::float_mode::current();
    std::vector<std::span<double>> values_; // by quantity
    std::vector<std::size_t> outputs_, memory_, fluxes_;
    std::uint64_t steps_taken_ = 0;
    double time_ = 0; // [ms]
};

} // namespace mechcheck::suites
