// Channels of olfactory mitral cells: Migliore, Hines and Shepherd (2005), J Comput Neurosci 18:151.

// The factor by which rates measured at 24 °C speed up.
template <typename Real>
KERNEL Real warming(Real q10, Real celsius) {
    return exp(log(q10) * (celsius - 24.0) * 0.1);
}

// 1/tau [1/ms] of a gate that crosses one barrier, placed at the fraction `gamma` of the field.
template <typename Real>
KERNEL Real barrier_rate(Real v, Real base_rate, Real v_half, Real zeta, Real gamma) {
    const Real x = zeta * (v - v_half);
    return base_rate * (1.0 + exp(x)) * exp(-gamma * x);
}

template <typename Site, typename Real>
KERNEL void add_ohmic_ion_current(const Site& s, Real conductance) {
    const Real current = conductance * (s.v() - s.reversal(0));
    s.add_current(current, conductance);
    s.add_ion_current(0, current);
}

// A-type potassium current.
struct kamt : declaration {
    static constexpr auto name = "kamt";
    enum { a0m, vhalfm, zetam, gmm, a0h, vhalfh, zetah, gmh, sha, shi };
    static constexpr std::array globals{positive("a0m", "1 / ms", 0.04),
                                        any("vhalfm", "mV", -45),
                                        any("zetam", "1 / mV", 0.1),
                                        any("gmm", "", 0.75),
                                        positive("a0h", "1 / ms", 0.018),
                                        any("vhalfh", "mV", -70),
                                        any("zetah", "1 / mV", 0.2),
                                        any("gmh", "", 0.99),
                                        any("sha", "mV", 9.9),
                                        any("shi", "mV", 5.7)};
    static constexpr std::array parameters{not_negative("gbar", "S / cm2", 0.002)};
    enum { m, h };
    static constexpr std::array states{state("m"), state("h")};
    static constexpr std::array ions{carried_ion("k")};

    template <typename Site>
    KERNEL static auto m_inf(const Site& s) {
        return logistic((s.v() - s.global(sha) - 7.6) / 14.0);
    }

    template <typename Site>
    KERNEL static auto h_inf(const Site& s) {
        return logistic((s.global(shi) - 47.4 - s.v()) / 6.0);
    }

    template <typename Site>
    KERNEL static void init(const Site& s) {
        s.set_state(m, m_inf(s));
        s.set_state(h, h_inf(s));
    }

    template <typename Site>
    KERNEL static void currents(const Site& s) {
        add_ohmic_ion_current(s, s.parameter(0) * s.state(m) * s.state(h));
    }

    template <typename Site>
    KERNEL static void advance(const Site& s) {
        const auto dt = s.dt() * warming(typename Site::real(3.0), s.celsius());
        const auto m_rate = barrier_rate(s.v(), s.global(a0m), s.global(vhalfm), s.global(zetam), s.global(gmm));
        const auto h_rate = barrier_rate(s.v(), s.global(a0h), s.global(vhalfh), s.global(zetah), s.global(gmh));
        s.set_state(m, relax(s.state(m), m_inf(s), dt * m_rate));
        s.set_state(h, relax(s.state(h), h_inf(s), dt * h_rate));
    }
};

// Delayed-rectifier potassium current.
struct kdrmt : declaration {
    static constexpr auto name = "kdrmt";
    enum { a0m, zetam, gmm, q10 };
    static constexpr std::array globals{positive("a0m", "1 / ms", 0.0035), any("zetam", "1 / mV", 0.055),
                                        any("gmm", "", 0.5), positive("q10", "", 3)};
    enum { gbar, vhalfm };
    static constexpr std::array parameters{not_negative("gbar", "S / cm2", 0.002), any("vhalfm", "mV", -50)};
    static constexpr std::array states{state("m")};
    static constexpr std::array ions{carried_ion("k")};

    template <typename Site>
    KERNEL static auto m_inf(const Site& s) {
        return logistic((s.v() - 21.0) * 0.1);
    }

    template <typename Site>
    KERNEL static void init(const Site& s) {
        s.set_state(0, m_inf(s));
    }

    template <typename Site>
    KERNEL static void currents(const Site& s) {
        add_ohmic_ion_current(s, s.parameter(gbar) * s.state(0));
    }

    template <typename Site>
    KERNEL static void advance(const Site& s) {
        const auto rate = barrier_rate(s.v(), s.global(a0m), s.parameter(vhalfm), s.global(zetam), s.global(gmm));
        s.set_state(0, relax(s.state(0), m_inf(s), s.dt() * rate * warming(s.global(q10), s.celsius())));
    }
};

// Axonal sodium current.
struct nax : declaration {
    static constexpr auto name = "nax";
    enum { tha, qa, Ra, Rb, thi1, thi2, qd, qg, mmin, hmin, q10, Rg, Rd, thinf, qinf };
    static constexpr std::array globals{
        any("tha", "mV", -30),           positive("qa", "mV", 7.2), positive("Ra", "1 / ms", 0.4),
        positive("Rb", "1 / ms", 0.124), any("thi1", "mV", -45),    any("thi2", "mV", -45),
        positive("qd", "mV", 1.5),       positive("qg", "mV", 1.5), not_negative("mmin", "ms", 0.02),
        not_negative("hmin", "ms", 0.5), positive("q10", "", 2),    positive("Rg", "1 / ms", 0.01),
        positive("Rd", "1 / ms", 0.03),  any("thinf", "mV", -50),   positive("qinf", "mV", 4)};
    enum { sh, gbar };
    static constexpr std::array parameters{any("sh", "mV", 5), not_negative("gbar", "S / cm2", 0.01)};
    enum { m, h };
    static constexpr std::array states{state("m"), state("h")};
    static constexpr std::array ions{carried_ion("na")};

    // A rate [1/ms] that grows linearly with `drive` [mV] and fades exponentially below 0.
    template <typename Real>
    KERNEL static Real rectified(Real drive, Real gain, Real width) {
        const Real x = -drive / width;
        return gain * width * exprelr(x, exp(x)).value();
    }

    template <typename Site>
    KERNEL static auto activation(const Site& s) {
        const auto drive = s.v() - s.parameter(sh) - s.global(tha);
        const auto opening = rectified(drive, s.global(Ra), s.global(qa));
        return fraction<typename Site::real>{opening, opening + rectified(-drive, s.global(Rb), s.global(qa))};
    }

    template <typename Site>
    KERNEL static auto h_inf(const Site& s) {
        return logistic((s.global(thinf) + s.parameter(sh) - s.v()) / s.global(qinf));
    }

    template <typename Site>
    KERNEL static void init(const Site& s) {
        s.set_state(m, activation(s).value());
        s.set_state(h, h_inf(s));
    }

    template <typename Site>
    KERNEL static void currents(const Site& s) {
        const auto open = s.state(m);
        add_ohmic_ion_current(s, s.parameter(gbar) * open * open * open * s.state(h));
    }

    template <typename Site>
    KERNEL static void advance(const Site& s) {
        const auto speed = warming(s.global(q10), s.celsius());
        const auto v = s.v() - s.parameter(sh);
        const auto m_rates = activation(s);
        const auto h_rate = rectified(v - s.global(thi1), s.global(Rd), s.global(qd)) +
                            rectified(s.global(thi2) - v, s.global(Rg), s.global(qg));
        const auto m_tau = max(1.0 / (speed * m_rates.denominator), s.global(mmin));
        const auto h_tau = max(1.0 / (speed * h_rate), s.global(hmin));
        s.set_state(m, relax(s.state(m), m_rates.value(), s.dt() / m_tau));
        s.set_state(h, relax(s.state(h), h_inf(s), s.dt() / h_tau));
    }
};
