// Faults of a whole catalogue. The environment variable PLANTED_FAULT picks one when it loads.

#include <cfenv>
#include <csignal>
#include <cstdlib>
#include <string_view>

#include <unistd.h>

#include "catalogues/faulty/planted.hpp"

namespace mechcheck::faulty {
namespace {

bool is_chosen(std::string_view fault) {
    const char* chosen = std::getenv("PLANTED_FAULT");
    return chosen && chosen == fault;
}

[[gnu::constructor]] void misbehave_while_loading() {
    if (is_chosen("crash-at-load")) std::raise(SIGSEGV);
    if (is_chosen("hang-at-load")) pause();
    if (is_chosen("rounding-at-load")) std::fesetround(FE_TOWARDZERO);
}

bool plant_chosen() {
    constexpr unsigned long future_version = 70'000;
    auto& first = plant("first", "sound", channel());
    auto& second = plant(is_chosen("same-name") ? "first" : "second", "sound", synapse());
    if (is_chosen("wild-name"))
        first.type.name = reinterpret_cast<const char*>(future_version); // NOLINT(performance-no-int-to-ptr)
    if (is_chosen("mixed-versions") || is_chosen("future")) second.type.abi_version = future_version;
    if (is_chosen("future")) first.type.abi_version = future_version;
    if (is_chosen("unclear-release")) {
        first.cpu.partition_width = 4;
        first.cpu.init_mechanism = [](pack*) { std::abort(); };
    }
    if (is_chosen("gpu-only")) {
        for (auto* m: {&first, &second}) {
            m->gpu = m->cpu;
            m->gpu->backend = c::gpu;
            m->has_cpu = false;
        }
    }
    if (is_chosen("forks")) {
        first.cpu.write_ions = [](pack*) {
            fork();
            pause();
        };
    }
    return true;
}

} // namespace
} // namespace mechcheck::faulty

extern "C" [[gnu::visibility("default")]] const void* get_catalogue(int* count) {
    using namespace mechcheck::faulty;
    [[maybe_unused]] static const bool planted = plant_chosen();
    if (is_chosen("before-0.7")) return &planted;
    const auto* records = harvest(count);
    if (is_chosen("empty")) *count = 0;
    return records;
}
