struct nernst : declaration {
    static constexpr auto name = "nernst";
    static constexpr c::kind kind = c::reversal_potential;
    enum { R, F };
    static constexpr std::array globals{positive("R", "J / K / mol", 8.31446261815324),
                                        positive("F", "C / mol", 96485.33212331001)};
    static constexpr std::array ions{[] {
        c::ion_0_11 ion{};
        ion.name = "x";
        ion.reads_internal = ion.reads_external = ion.reads_valence = ion.writes_reversal = 1;
        return ion;
    }()};

    template <typename Site>
    KERNEL static void currents(const Site& s) {
        const auto thermal_voltage = 1000.0 * s.global(R) * (s.celsius() + 273.15) / s.global(F); // [mV]
        s.set_reversal(0, thermal_voltage / s.valence(0) * log(s.external(0) / s.internal(0)));
    }
};

// First-order removal of a diffusing species. Arbor calls the rate tau.
struct decay : declaration {
    static constexpr auto name = "decay";
    static constexpr std::array parameters{not_negative("tau", "1 / ms", 5)};
    static constexpr std::array ions{diffusing_ion("x")};

    template <typename Site>
    KERNEL static void advance(const Site& s) {
        s.add_diffusive(0, s.diffusive(0) * (decay_factor(s.dt() * s.parameter(0)) - 1.0));
    }
};

// Each event adds alpha times its weight to a diffusing species.
struct inject : declaration {
    static constexpr auto name = "inject";
    static constexpr c::kind kind = c::point;
    static constexpr bool is_linear = true;
    static constexpr std::array parameters{any("alpha", "mM", 200)};
    static constexpr std::array ions{diffusing_ion("x")};

    template <typename Site>
    KERNEL static void on_event(const Site& s, double weight) {
        s.add_diffusive(0, s.parameter(0) * weight);
    }
};
