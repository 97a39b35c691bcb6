#include "abi/guards/fault_handler.hpp"

#include <csignal>
#include <cstdint>
#include <string_view>

#include <fmt/format.h>
#include <ucontext.h>

#include "abi/gpu/emulated_device.hpp"
#include "abi/guards/call_site.hpp"
#include "abi/guards/guarded_pages.hpp"

namespace mechcheck::abi {
namespace {

// Joins the pieces in the fixed buffer, because a signal handler may not allocate.
void report(call_site& site, fault_kind kind, std::initializer_list<std::string_view> pieces) {
    std::size_t length = 0;
    for (auto piece: pieces) length += piece.copy(site.fault.data() + length, site.fault.size() - 1 - length);
    site.fault[length] = '\0';
    site.kind = kind;
}

#if defined(__x86_64__)
std::string_view access_verb(const ucontext_t& context) {
    constexpr greg_t write_bit = 2;
    return (context.uc_mcontext.gregs[REG_ERR] & write_bit) ? "wrote" : "read";
}

std::uintptr_t stack_pointer(const ucontext_t& context) { return context.uc_mcontext.gregs[REG_RSP]; }

// An instruction's first byte tells the vector extensions apart from a deliberate trap.
std::string_view missing_extension(const unsigned char* code) {
    if (code[0] == 0x62) return __builtin_cpu_supports("avx512f") ? "a later AVX-512 subset" : "AVX-512";
    if (code[0] == 0xc4 || code[0] == 0xc5) return __builtin_cpu_supports("avx2") ? "AVX-512 or FMA4" : "AVX2 or FMA";
    return {};
}
#else
// From the instruction, in the A64 encoding of loads and stores. Emulators leave the syndrome register out.
std::string_view access_verb(const ucontext_t& context) {
    if (context.uc_mcontext.pc == context.uc_mcontext.fault_address) return "read"; // a jump into nowhere
    const auto code = *reinterpret_cast<const std::uint32_t*>(context.uc_mcontext.pc);
    const auto has = [code](std::uint32_t mask, std::uint32_t bits) { return (code & mask) == bits; };
    const bool is_load_or_store = has(0x0a000000, 0x08000000), is_atomic = has(0x3f200c00, 0x38200000);
    if (!is_load_or_store || is_atomic) return "accessed";
    const bool extends_sign = has(0x34800000, 0x30800000);
    return extends_sign || has(1U << 22, 1U << 22) ? "read" : "wrote";
}

std::uintptr_t stack_pointer(const ucontext_t& context) { return context.uc_mcontext.sp; }

std::string_view missing_extension(const unsigned char* code) { return (code[3] & 0x1e) == 0x04 ? "SVE" : ""; }
#endif

void explain_bad_access(call_site& site, const siginfo_t& signal, const ucontext_t& context) {
    constexpr std::uintptr_t nearby = 1 << 16; // [bytes]
    const auto address = reinterpret_cast<std::uintptr_t>(signal.si_addr);
    const auto verb = access_verb(context);
    const auto hit = locate_guard_hit(signal.si_addr);
    if (signal.si_code == SI_KERNEL) {
        report(site, fault_kind::other, {"caused a segmentation fault by a wild or misaligned access"});
    }
    else if (hit && hit->array == device_memory_label) {
        const bool inside = hit->element >= 0 && static_cast<std::size_t>(hit->element) < hit->size;
        report(
            site, inside ? fault_kind::other : fault_kind::out_of_bounds,
            {verb, inside ? " device memory from host code, outside a launch" : " past the end of its device memory"});
    }
    else if (hit) {
        report(site, fault_kind::out_of_bounds,
               {verb, " ", hit->array, "[", fmt::format_int(hit->element).c_str(), "], but the array has ",
                fmt::format_int(hit->size).c_str(), " elements"});
    }
    else if (address < nearby) {
        report(site, fault_kind::other,
               {verb, " through a null pointer at offset ", fmt::format_int(address).c_str(), " (segmentation fault)"});
    }
    else if (address + nearby > stack_pointer(context) && address < stack_pointer(context) + nearby) {
        report(site, fault_kind::other, {"overflowed the stack (segmentation fault)"});
    }
    else {
        report(site, fault_kind::other, {verb, " memory outside every array (segmentation fault)"});
    }
}

void on_fatal_signal(int number, siginfo_t* signal, void* context) {
    auto* site = current_call_site();
    if (site) site->kind = fault_kind::other;
    if (site && signal->si_code > 0) {
        if (number == SIGSEGV) explain_bad_access(*site, *signal, *static_cast<ucontext_t*>(context));
        // AArch64 raises it for __builtin_trap, where x86-64 raises SIGILL.
        if (number == SIGTRAP) report(*site, fault_kind::other, {"executed a trap instruction (SIGTRAP)"});
        if (number == SIGILL) {
            const auto extension = missing_extension(static_cast<const unsigned char*>(signal->si_addr));
            if (!extension.empty()) {
                report(*site, fault_kind::missing_instructions,
                       {"needs ", extension, " instructions, which this CPU lacks"});
            }
        }
    }
    std::signal(number, SIG_DFL);
    std::raise(number);
}

} // namespace

void explain_fatal_signals() {
    static std::array<char, 1 << 17> handler_stack; // the ordinary stack may be what ran out
    const stack_t stack{.ss_sp = handler_stack.data(), .ss_flags = 0, .ss_size = handler_stack.size()};
    sigaltstack(&stack, nullptr);
    struct sigaction action {};
    action.sa_sigaction = on_fatal_signal;
    action.sa_flags = SA_SIGINFO | SA_ONSTACK;
    for (int number: {SIGSEGV, SIGILL, SIGBUS, SIGFPE, SIGABRT, SIGTRAP}) sigaction(number, &action, nullptr);
}

} // namespace mechcheck::abi
