struct v_clamp : declaration {
    static constexpr auto name = "v_clamp";
    static constexpr c::kind kind = c::voltage;
    static constexpr std::array globals{any("v0", "mV", -60)};

    template <typename Site>
    KERNEL static void currents(const Site& s) {
        s.set_v(s.global(0));
    }
};

struct v_limit : declaration {
    static constexpr auto name = "v_limit";
    static constexpr c::kind kind = c::voltage;
    enum { v_high, v_low };
    static constexpr std::array globals{any("v_high", "mV", 20), any("v_low", "mV", -70)};

    template <typename Site>
    KERNEL static void currents(const Site& s) {
        s.set_v(max(min(s.v(), s.global(v_high)), s.global(v_low)));
    }
};
