#pragma once

// Runs a witness's models as Arbor would, so that it can be chosen and shrunk without Arbor.

#include <tuple>

#include "abi/host/fixture.hpp"
#include "suites/subject.hpp"
#include "suites/witness/plan.hpp"

namespace mechcheck::suites::witness {

class rehearsal {
public:
    // With `is_bare`, ion arrays that the mechanism does not declare are null, as in a cell without company.
    rehearsal(const subject&, model, bool is_bare = false);

    // The probe's samples, which Arbor takes once the currents of a step are computed.
    std::vector<double> run(probe, double interval_ms);

    // Afterwards: what the probe reads with the state as it is, but at another voltage.
    double read_at(probe, double voltage);

private:
    // An instance of the ppack, which stands for several synapses if they are merged.
    struct member {
        std::size_t cell = 0;
        instance given;
        int multiplicity = 1;
    };

    static std::vector<member> list_members(const subject&, const model&);
    abi::placement place() const;

    template <typename Act>
    void for_each_cell(Act);

    double& value(std::size_t quantity, std::size_t k) const { return fixture_.quantities()[quantity].at(k); }
    double& ion_value(std::size_t ion, abi::ion_field, std::size_t k);
    double read(probe);
    void call(abi::callback);
    void initialise();
    void zero_currents();
    void compute_currents(int step);
    void add_company(int step);
    void deliver_events(int step);
    void finish_step(int step);
    void write_concentrations();

    const subject& subject_;
    model model_;
    std::vector<member> members_;
    abi::fixture fixture_;
    std::size_t measured_ = 0;
    bool is_company_first_;
    int last_event_step_ = -1;
    std::vector<double> voltages_; // [mV] by cell, at the start of the step
    std::map<std::tuple<std::size_t, abi::ion_field, std::size_t>, double> other_ions_; // that it does not use
    double unused_ = 0;                                                                 // stands in for a null array
};

struct verdict {
    double excess = 0;     // how far the claim is broken, as a share of the trace's size; 0 if it holds
    bool is_clean = false; // no value is NaN or infinite, unless that is the very claim

    bool shows_fault() const { return excess > 0; }
};

// The samples of the plan's first side.
std::vector<double> rehearsed_trace(const subject&, const plan&);

// What the plan's script would conclude.
verdict rehearse(const subject&, const plan&);

} // namespace mechcheck::suites::witness
