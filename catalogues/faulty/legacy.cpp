// Faults that only a host with domain clocks can provoke, in a catalogue for Arbor 0.8.

#include "catalogues/faulty/planted.hpp"

namespace mechcheck::faulty {
namespace {

using old_pack = c::ppack_0_8;

template <typename Old, typename Current>
void set(Current& slot, Old* callback) {
    slot = reinterpret_cast<Current>(reinterpret_cast<void (*)()>(callback));
}

void init(old_pack* pp) {
    for (std::uint32_t k = 0; k < pp->width; ++k) pp->states[0][k] = 0;
}

void currents(old_pack* pp) {
    for (std::uint32_t k = 0; k < pp->width; ++k) pp->i[pp->node_index[k]] += pp->weight[k] * pp->states[0][k];
}

template <bool OwnDt>
void advance(old_pack* pp) {
    for (std::uint32_t k = 0; k < pp->width; ++k) {
        pp->states[0][k] *= std::exp(-pp->dt[pp->node_index[OwnDt ? k : 0]] / pp->parameters[0][k]);
    }
}

template <bool ChecksId>
void apply(old_pack* pp, c::stream_0_7* events) {
    for (std::uint32_t domain = 0; domain < events->n_domains; ++domain) {
        for (int n = events->begin[domain]; n < events->end[domain]; ++n) {
            const auto& e = events->events[n];
            if (!ChecksId || e.mechanism_id == pp->mechanism_id) pp->states[0][e.instance] += e.weight;
        }
    }
}

planted old_synapse() {
    auto m = synapse();
    m.type.abi_version = c::version_0_7;
    set(m.cpu.init_mechanism, init);
    set(m.cpu.compute_currents, currents);
    set(m.cpu.advance_state, advance<true>);
    set(m.cpu.apply_events, apply<true>);
    return m;
}

} // namespace

void plant_all() {
    plant("sound_synapse", "sound", old_synapse());
    set(plant("takes_any_event", "events.foreign", old_synapse()).cpu.apply_events, apply<false>);
    set(plant("first_dt_for_all", "zero-dt.mixed", old_synapse()).cpu.advance_state, advance<false>);
}

} // namespace mechcheck::faulty
