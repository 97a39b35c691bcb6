#pragma once

#include <array>
#include <cstdint>

namespace mechcheck::abi {

inline constexpr std::uint64_t steps_per_noise_draw = 4;

struct noise_key {
    std::uint64_t seed;
    std::uint64_t mechanism_id;
    std::uint64_t variable;
    std::uint64_t first_step; // a multiple of steps_per_noise_draw
    std::uint64_t cell;
    std::uint64_t site;
};

// The standard normal numbers that Arbor gives one instance in four successive steps.
std::array<double, steps_per_noise_draw> draw_noise(const noise_key&);

} // namespace mechcheck::abi
