#include <array>
#include <cfenv>
#include <cstdio>
#include <cstdlib>
#include <mutex>
#include <stdexcept>

#include "catalogues/faulty/planted.hpp"

namespace mechcheck::faulty {
namespace {

// Volatile, so that the compiler cannot reason a fault away.
volatile bool forever = true;
double* volatile nowhere = nullptr;

std::vector<std::vector<char>> hoard;
std::array<double, 4096> shared_scratch;
std::mutex scratch_lock;

void advance_through_scratch(pack* pp) {
    for (std::uint32_t k = 0; k < pp->width; ++k) shared_scratch.at(k) = n_inf(instance{*pp, k}.v());
    for (std::uint32_t k = 0; k < pp->width; ++k) relax({*pp, k}, shared_scratch.at(k));
}

void plant_accidents() {
    plant("segfaults", "runtime.crash", channel()).cpu.advance_state = [](pack*) { nowhere[3] = 1; };
    plant("aborts", "runtime.crash", channel()).cpu.compute_currents = [](pack*) {
        std::fputs("giving up\n", stderr);
        std::abort();
    };
    plant("exits", "runtime.crash", channel()).cpu.write_ions = [](pack*) { std::exit(0); };
    plant("throws", "runtime.crash", synapse()).cpu.apply_events = [](pack*, stream*) {
        throw std::runtime_error("no events, please");
    };
    plant("traps", "runtime.crash", channel()).cpu.init_mechanism = [](pack*) { __builtin_trap(); };
    plant("hangs", "runtime.hang", channel()).cpu.advance_state = [](pack*) {
        while (forever) {
        }
    };
    plant("devours_memory", "runtime.allocation", channel()).cpu.write_ions = [](pack*) {
        while (forever) hoard.emplace_back(1 << 20, 'x');
    };
    plant("leaks", "runtime.allocation", channel()).cpu.write_ions = [](pack*) { hoard.emplace_back(24); };
#if defined(__x86_64__)
    // vrcp28pd, which only the Xeon Phi ever had.
    plant("needs_other_cpu", "abi.instruction-set", channel()).cpu.write_ions = [](pack*) {
        asm volatile(".byte 0x62, 0xf2, 0xfd, 0x48, 0xca, 0xc0" ::: "xmm0");
    };
#endif
}

void plant_hidden_state() {
    plant("counts_calls", "runtime.repeatable", channel()).cpu.init_mechanism = each([](instance x) {
        static int calls = 0;
        x.state() = n_inf(x.v()) / (1 + 1e-4 * ++calls);
    });
    auto& cached = plant("caches_temperature", "runtime.ppacks", channel());
    static double temperature = 0;
    cached.cpu.init_mechanism = each([](instance x) {
        temperature = x.pp.temperature[x.cv()] + x.v();
        x.state() = n_inf(x.v());
    });
    cached.cpu.advance_state = each([](instance x) { relax(x, n_inf(x.v() + temperature)); });
    plant("static_scratch", "runtime.threads", channel()).cpu.advance_state = advance_through_scratch;

    auto& accumulating = plant("init_accumulates", "runtime.init-twice", channel());
    accumulating.states[0].default_value = 0;
    accumulating.cpu.init_mechanism = each([](instance x) { x.state() += n_inf(x.v()) / 2; });
    auto& forgetful = plant("init_skips_state", "runtime.init-twice warn", channel());
    forgetful.states[0].default_value = 0.5;
    forgetful.cpu.init_mechanism = [](pack*) {};
}

} // namespace

void plant_runtime_faults() {
    plant_accidents();
    plant_hidden_state();
    plant("rounds_upward", "runtime.float-mode", channel()).cpu.write_ions = [](pack*) { std::fesetround(FE_UPWARD); };

    plant("sound_but_talkative", "sound", channel()).cpu.write_ions = [](pack*) { std::puts("{\"not\": json"); };
    plant("sound_with_lock", "sound", channel()).cpu.advance_state = [](pack* pp) {
        const std::lock_guard lock(scratch_lock);
        advance_through_scratch(pp);
    };
}

} // namespace mechcheck::faulty
