struct pas : declaration {
    static constexpr auto name = "pas";
    static constexpr std::array globals{any("e", "mV", -70)};
    static constexpr std::array parameters{not_negative("g", "S / cm2", 0.001)};

    template <typename Site>
    KERNEL static void currents(const Site& s) {
        const auto g = s.parameter(0);
        s.add_current(g * (s.v() - s.global(0)), g);
    }
};

// An ohmic gap junction.
struct gj : declaration {
    static constexpr auto name = "gj";
    static constexpr c::kind kind = c::junction;
    static constexpr std::array parameters{not_negative("g", "uS", 1)};

    template <typename Site>
    KERNEL static void currents(const Site& s) {
        const auto g = s.parameter(0);
        s.add_current(g * (s.v() - s.peer_v()), g);
    }
};
