// Faults of synapses: the groups linearity and events.

#include <algorithm>

#include "catalogues/faulty/planted.hpp"

namespace mechcheck::faulty {
namespace {

void plant_linearity_faults() {
    plant("ignores_multiplicity", "linearity.coalescing", synapse()).cpu.init_mechanism =
        each([](instance x) { x.state() = 0.1; });
    plant("saturates", "linearity.superposition", synapse()).cpu.apply_events =
        each_event([](instance x, double weight) { x.state() += weight * (1 - x.state()); });
    plant("squares_state", "linearity.state", synapse()).cpu.compute_currents =
        each([](instance x) { x.add_current(x.state() * x.state() * x.v(), x.state() * x.state()); });
    plant("squares_weight", "linearity.weights warn", synapse()).cpu.apply_events =
        each_event([](instance x, double weight) { x.state() += weight * weight; });
}

void plant_stream_faults() {
    plant("always_first_instance", "events.addressed", synapse()).cpu.apply_events =
        each_event([](instance x, double weight) { x.pp.states[0][0] += weight; });
    plant("works_without_events", "events.empty warn", plastic()).cpu.apply_events = [](pack* pp, stream* events) {
        if (events->begin == events->end && pp->width > 0) pp->states[0][0] = 1;
        for (const auto* e = events->begin; e < events->end; ++e) pp->states[0][e->instance] += e->weight;
    };
    plant("loses_second_event", "events.batch", plastic()).cpu.apply_events = [](pack* pp, stream* events) {
        for (const auto* e = events->begin; e < events->end; ++e) {
            if (e == events->begin || e->instance != (e - 1)->instance) pp->states[0][e->instance] += e->weight;
        }
    };
    plant("consumes_stream", "events.read-only", synapse()).cpu.apply_events = [](pack* pp, stream* events) {
        for (; events->begin < events->end; ++events->begin)
            pp->states[0][events->begin->instance] += events->begin->weight;
    };
}

void plant_post_event_faults() {
    plant("post_without_flag", "events.post-flag", plastic()).type.has_post_events = 0;
    plant("flag_without_post", "events.post-flag warn", synapse()).type.has_post_events = 1;
    plant("first_detector_only", "events.post-cells", plastic()).cpu.post_event = each([](instance x) {
        const int first = x.pp.cv_to_cell[x.cv()] * x.pp.n_detectors;
        if (x.pp.time_since_spike[first] >= 0) x.state() += 0.01;
    });
    plant("always_fires", "events.post-cells", plastic()).cpu.post_event = each([](instance x) { x.state() += 0.01; });
}

} // namespace

void plant_event_faults() {
    plant_linearity_faults();
    plant_stream_faults();
    plant_post_event_faults();
}

} // namespace mechcheck::faulty
