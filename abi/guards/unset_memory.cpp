#include "abi/guards/unset_memory.hpp"

#include <algorithm>
#include <array>

namespace mechcheck::abi {
namespace {

void keep_on_stack(const void* array) { asm volatile("" : : "r"(array) : "memory"); }

[[gnu::noinline]] void fill_stack(double value) {
    constexpr std::size_t depth = 16384; // [bytes] more than the frame of modcc's largest kernels
    constexpr std::size_t seed = 64;
    alignas(64) std::array<double, depth / sizeof(double)> below; // NOLINT(*-member-init): this is its initialisation
    // The C library's copy uses the widest vectors that the machine has.
    std::fill_n(below.begin(), seed, value);
    for (auto done = seed; done < below.size(); done *= 2) std::copy_n(below.begin(), done, below.begin() + done);
    keep_on_stack(below.data());
}

// The gap puts the callback's frame below the registers that fill_stack() saved.
template <typename... Arguments>
[[gnu::noinline]] void call_in_filled_stack([[maybe_unused]] double value, void (*callback)(Arguments...),
                                            Arguments... arguments) {
    const std::array<double, 32> gap{};
    keep_on_stack(gap.data());
#ifdef __x86_64__
    asm volatile("movq %0, %%xmm0; punpcklqdq %%xmm0, %%xmm0\n"
                 ".irp n,1,2,3,4,5,6,7,8,9,10,11,12,13,14,15; movaps %%xmm0, %%xmm\\n; .endr"
                 :
                 : "r"(value)
                 : "xmm0", "xmm1", "xmm2", "xmm3", "xmm4", "xmm5", "xmm6", "xmm7", "xmm8", "xmm9", "xmm10", "xmm11",
                   "xmm12", "xmm13", "xmm14", "xmm15");
#endif
    callback(arguments...);
    keep_on_stack(gap.data());
}

} // namespace

void call_with_memory_holding(double value, void (*callback)(void*), void* pack) {
    fill_stack(value);
    call_in_filled_stack(value, callback, pack);
    keep_on_stack(pack); // a tail call would start higher up than the filled part does
}

void call_with_memory_holding(double value, void (*callback)(void*, void*), void* pack, void* events) {
    fill_stack(value);
    call_in_filled_stack(value, callback, pack, events);
    keep_on_stack(pack);
}

} // namespace mechcheck::abi
