// One instance, or one vector of instances, as the equations see it. Lanes does the memory accesses.
template <typename Lanes>
struct site {
    using real = typename Lanes::real;

    const c::ppack_0_9& pack;
    Lanes lanes;
    bool is_density;

    KERNEL real dt() const { return pack.dt; }                                             // [ms]
    KERNEL real v() const { return lanes.gather(pack.v, pack.node_index); }                // [mV]
    KERNEL real peer_v() const { return lanes.gather_unordered(pack.v, pack.peer_index); } // [mV]
    KERNEL real celsius() const { return lanes.gather(pack.temperature, pack.node_index); }
    KERNEL real global(int k) const { return pack.globals[k]; }
    KERNEL real parameter(int k) const { return lanes.load(pack.parameters[k]); }
    KERNEL real state(int k) const { return lanes.load(pack.states[k]); }
    KERNEL real noise(int k) const { return lanes.load(pack.noise[k]); }
    KERNEL real valence(int k) const { return *ion(k).charge; }
    KERNEL real reversal(int k) const { return lanes.gather(ion(k).reversal, ion(k).index); }   // [mV]
    KERNEL real internal(int k) const { return lanes.gather(ion(k).internal, ion(k).index); }   // [mM]
    KERNEL real external(int k) const { return lanes.gather(ion(k).external, ion(k).index); }   // [mM]
    KERNEL real diffusive(int k) const { return lanes.gather(ion(k).diffusive, ion(k).index); } // [mM]

    KERNEL void set_state(int k, real value) const { lanes.store(pack.states[k], value); }
    KERNEL void set_v(real value) const { lanes.scatter(pack.v, pack.node_index, value); }
    KERNEL void set_reversal(int k, real value) const { lanes.scatter(ion(k).reversal, ion(k).index, value); }

    // In mA/cm² and S/cm² for density mechanisms, nA and µS for the others.
    KERNEL void add_current(real current, real conductance) const {
        const real scale = current_scale();
        lanes.add(pack.i, pack.node_index, scale * current);
        lanes.add(pack.g, pack.node_index, scale * conductance);
    }

    KERNEL void add_ion_current(int k, real current) const {
        lanes.add(ion(k).current, ion(k).index, current_scale() * current);
    }

    KERNEL void add_diffusive(int k, real change) const {
        lanes.add(ion(k).diffusive, ion(k).index, is_density ? lanes.load(pack.weight) * change : change);
    }

    KERNEL const c::ion_view_0_11& ion(int k) const { return static_cast<const c::ion_view_0_11*>(pack.ions)[k]; }
    KERNEL real current_scale() const { return lanes.load(pack.weight) * (is_density ? 10.0 : 1.0); }
};

// Calls M::on_spike for each detector of the instance's cell that has fired.
template <typename M, typename Site>
KERNEL void react_to_spikes(const Site& s, int instance) {
    const auto& pack = s.pack;
    const int first = pack.n_detectors * pack.cv_to_cell[pack.node_index[instance]];
    for (int detector = 0; detector < pack.n_detectors; ++detector) {
        if (pack.time_since_spike[first + detector] >= 0) M::on_spike(s);
    }
}
