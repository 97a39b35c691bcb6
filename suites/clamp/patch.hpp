#pragma once

// A patch of membrane under clamp: the experiment that most rules are made of.

#include "suites/clamp/audit.hpp"
#include "suites/clamp/trace.hpp"

namespace mechcheck::suites {

inline constexpr int usual_steps = 4;
inline constexpr double sum_rounding = 1e-14; // of what an array held: a smaller increment cannot be read back from it

struct patch_options {
    abi::fixture_options fixture = {};
    bool coalesce = true;   // gives a linear synapse its multiplicity array
    bool preloaded = false; // other mechanisms have already added their currents
};

// Instances under a clamp of everything: before each call the shared arrays are set to the sites'
// conditions, and afterwards the call's effect is recorded. So no instance can affect another.
class patch {
public:
    patch(subject&, layout, const patch_options& = {});
    patch(const patch&) = delete;
    patch& operator=(const patch&) = delete;

    // Arbor's sequence: init_mechanism, write_ions, init_mechanism.
    void initialise();

    // Sets the voltages, noise and spikes of a step, which depend only on the site and the number.
    void prepare_step(int number, double dt_ms = usual_dt);
    void prepare_site(std::size_t instance, int number);
    std::vector<abi::event> usual_events() const;

    // The callbacks of one prepared step, in Arbor's order for this kind.
    void take_step(const std::vector<abi::event>&);

    // Prepared steps with the usual events, numbered from `first`.
    void take_steps(int first, int count);

    // initialise() and then take_steps().
    const trace& run(int steps = usual_steps);

    void deliver(const std::vector<abi::event>&, abi::bystanders = abi::bystanders::none);
    void call(abi::callback);

    // What a callback finds in a shared array. call() sets them all; impose() does only that.
    double imposed(std::size_t quantity, std::size_t instance, abi::callback) const;
    void impose(abi::callback);

    std::size_t width() const { return history_.width(); }
    site& site_of(std::size_t instance) { return history_.layout.sites[instance]; }
    double& voltage(std::size_t instance) { return voltages_[instance]; } // [mV]
    abi::fixture& fixture() { return fixture_; }
    const std::vector<abi::quantity>& quantities() const { return fixture_.quantities(); }
    const trace& history() const { return history_; }
    void forget_history() { history_.frames.clear(); }

    // All state variables, by variable and then by instance.
    std::vector<double> save_state() const;
    void restore_state(const std::vector<double>&);

    // If set, it makes each call by running its second argument.
    std::function<void(abi::callback, const std::function<void()>&)> around_call;

private:
    void record(abi::callback);
    void note_spikes();
    outcome report(const audit::breach&, abi::callback) const;

    subject& subject_;
    patch_options options_;
    abi::fixture fixture_;
    suites::audit audit_;
    trace history_;
    std::vector<double> voltages_;
    int step_ = -1;
};

// The history of a usual run.
trace run_patch(subject&, const layout&, const patch_options& = {}, int steps = usual_steps);

// Positions in patch::quantities() and trace::quantities.
inline constexpr std::size_t voltage_quantity = 0, current_quantity = 1, conductance_quantity = 2;

} // namespace mechcheck::suites
