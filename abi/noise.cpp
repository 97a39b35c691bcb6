#include "abi/noise.hpp"

#include <Random123/boxmuller.hpp>
#include <Random123/threefry.h>

namespace mechcheck::abi {

std::array<double, steps_per_noise_draw> draw_noise(const noise_key& key) {
    // Arbor fills the two spare words of the key with these constants.
    constexpr std::uint64_t filler_a = 0xdeadf00d, filler_b = 0xdeadbeef;
    const auto bits = r123::Threefry4x64_R<12>{}({{key.seed, key.mechanism_id, key.variable, key.first_step}},
                                                 {{key.cell, key.site, filler_a, filler_b}});
    const auto first = r123::boxmuller(bits[0], bits[1]);
    const auto second = r123::boxmuller(bits[2], bits[3]);
    return {first.x, first.y, second.x, second.y};
}

} // namespace mechcheck::abi
