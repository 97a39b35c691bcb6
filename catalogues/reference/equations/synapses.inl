// Every synapse here starts at 0, so none has to scale its initial state by the multiplicity.

template <typename Site>
KERNEL void decay_state(const Site& s, int state, int time_constant) {
    s.set_state(state, s.state(state) * decay_factor(s.dt() / s.parameter(time_constant)));
}

// A conductance that jumps by the weight and decays exponentially.
struct expsyn : declaration {
    static constexpr auto name = "expsyn";
    static constexpr c::kind kind = c::point;
    static constexpr bool is_linear = true;
    enum { tau, e };
    static constexpr std::array parameters{positive("tau", "ms", 2), any("e", "mV", 0)};
    enum { g };
    static constexpr std::array states{state("g", "uS")};

    template <typename Site>
    KERNEL static void init(const Site& s) {
        s.set_state(g, 0.0);
    }

    template <typename Site>
    KERNEL static void currents(const Site& s) {
        s.add_current(s.state(g) * (s.v() - s.parameter(e)), s.state(g));
    }

    template <typename Site>
    KERNEL static void advance(const Site& s) {
        decay_state(s, g, tau);
    }

    template <typename Site>
    KERNEL static void on_event(const Site& s, double weight) {
        s.set_state(g, s.state(g) + weight);
    }
};

// The difference of two exponentials, scaled so that its peak is the weight.
struct exp2syn : declaration {
    static constexpr auto name = "exp2syn";
    static constexpr c::kind kind = c::point;
    static constexpr bool is_linear = true;
    enum { tau1, tau2, e };
    static constexpr std::array parameters{positive("tau1", "ms", 0.5), positive("tau2", "ms", 2), any("e", "mV", 0)};
    enum { A, B, factor };
    static constexpr std::array states{state("A", "uS"), state("B", "uS"), state("factor")};

    // Equal time constants are a removable singularity; a hair's difference gives the alpha function.
    template <typename Site>
    KERNEL static auto rise_time(const Site& s) {
        const auto rise = s.parameter(tau1), fall = s.parameter(tau2);
        return select(abs(rise - fall) < 1e-6 * fall, (1 - 1e-6) * fall, rise);
    }

    template <typename Site>
    KERNEL static void init(const Site& s) {
        const auto rise = rise_time(s), fall = s.parameter(tau2);
        const auto peak_time = log(fall / rise) * rise * fall / (fall - rise);
        s.set_state(A, 0.0);
        s.set_state(B, 0.0);
        s.set_state(factor, 1.0 / (exp(-peak_time / fall) - exp(-peak_time / rise)));
    }

    template <typename Site>
    KERNEL static void currents(const Site& s) {
        const auto g = s.state(B) - s.state(A);
        s.add_current(g * (s.v() - s.parameter(e)), g);
    }

    template <typename Site>
    KERNEL static void advance(const Site& s) {
        s.set_state(A, s.state(A) * decay_factor(s.dt() / rise_time(s)));
        decay_state(s, B, tau2);
    }

    template <typename Site>
    KERNEL static void on_event(const Site& s, double weight) {
        s.set_state(A, s.state(A) + weight * s.state(factor));
        s.set_state(B, s.state(B) + weight * s.state(factor));
    }
};

// A current g / R_mem, where g jumps by w on each event whose weight is not negative.
struct expsyn_curr : declaration {
    static constexpr auto name = "expsyn_curr";
    static constexpr c::kind kind = c::point;
    enum { R_mem, tau, w };
    static constexpr std::array parameters{positive("R_mem", "MOhm", 10), positive("tau", "ms", 5),
                                           any("w", "mV", 4.20075)};
    enum { g };
    static constexpr std::array states{state("g", "mV")};

    template <typename Site>
    KERNEL static void init(const Site& s) {
        s.set_state(g, 0.0);
    }

    template <typename Site>
    KERNEL static void currents(const Site& s) {
        s.add_current(-s.state(g) / s.parameter(R_mem), 0.0);
    }

    template <typename Site>
    KERNEL static void advance(const Site& s) {
        s.set_state(g, s.state(g) / (1.0 + s.dt() / s.parameter(tau))); // backward Euler, as in Arbor
    }

    template <typename Site>
    KERNEL static void on_event(const Site& s, double weight) {
        if (weight >= 0) s.set_state(g, s.state(g) + s.parameter(w));
    }
};

// expsyn with pair-based plasticity: Song, Miller and Abbott (2000), Nat Neurosci 3:919.
struct expsyn_stdp : declaration {
    static constexpr auto name = "expsyn_stdp";
    static constexpr c::kind kind = c::point;
    static constexpr bool has_post_events = true;
    enum { tau, taupre, taupost, Apre, Apost, e, max_weight };
    static constexpr std::array parameters{positive("tau", "ms", 2),
                                           positive("taupre", "ms", 10),
                                           positive("taupost", "ms", 10),
                                           any("Apre", "uS", 0.01),
                                           any("Apost", "uS", -0.01),
                                           any("e", "mV", 0),
                                           not_negative("max_weight", "uS", 10)};
    enum { g, apre, apost, weight_plastic };
    static constexpr std::array states{state("g", "uS"), state("apre", "uS"), state("apost", "uS"),
                                       state("weight_plastic", "uS")};

    template <typename Site>
    KERNEL static void init(const Site& s) {
        for (int k = g; k <= weight_plastic; ++k) s.set_state(k, 0.0);
    }

    template <typename Site>
    KERNEL static void currents(const Site& s) {
        s.add_current(s.state(g) * (s.v() - s.parameter(e)), s.state(g));
    }

    template <typename Site>
    KERNEL static void advance(const Site& s) {
        decay_state(s, g, tau);
        decay_state(s, apre, taupre);
        decay_state(s, apost, taupost);
    }

    template <typename Site>
    KERNEL static void on_event(const Site& s, double weight) {
        s.set_state(g, max(min(s.state(g) + weight + s.state(weight_plastic), s.parameter(max_weight)), 0.0));
        s.set_state(apre, s.state(apre) + s.parameter(Apre));
        s.set_state(weight_plastic, s.state(weight_plastic) + s.state(apost));
    }

    template <typename Site>
    KERNEL static void on_spike(const Site& s) {
        s.set_state(apost, s.state(apost) + s.parameter(Apost));
        s.set_state(weight_plastic, s.state(weight_plastic) + s.state(apre));
    }
};

// An Ornstein-Uhlenbeck current. An event switches it on, and one with a negative weight off.
struct ou_input : declaration {
    static constexpr auto name = "ou_input";
    static constexpr c::kind kind = c::point;
    enum { mu, sigma, tau };
    static constexpr std::array parameters{any("mu", "nA", 1), not_negative("sigma", "nA", 1),
                                           positive("tau", "ms", 1)};
    enum { I_ou, active };
    static constexpr std::array states{state("I_ou", "nA"), state("active")};
    static constexpr std::array random_variables{c::random_variable{"W", 0}};

    template <typename Site>
    KERNEL static void init(const Site& s) {
        s.set_state(I_ou, 0.0);
        s.set_state(active, -1.0);
    }

    template <typename Site>
    KERNEL static void currents(const Site& s) {
        s.add_current(-s.state(I_ou), 0.0);
    }

    template <typename Site>
    KERNEL static void advance(const Site& s) {
        const auto now = s.state(I_ou), step = s.dt() / s.parameter(tau);
        const auto next = now + (s.parameter(mu) - now) * step + s.parameter(sigma) * sqrt(2.0 * step) * s.noise(0);
        s.set_state(I_ou, select(s.state(active) < 0.0, now, next));
    }

    template <typename Site>
    KERNEL static void on_event(const Site& s, double weight) {
        s.set_state(I_ou, weight >= 0 ? s.parameter(mu) : 0.0);
        s.set_state(active, weight >= 0 ? 1.0 : -1.0);
    }
};
