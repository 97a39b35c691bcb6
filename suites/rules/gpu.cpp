#include <fmt/format.h>

#include "abi/gpu/runtime/interpreter.hpp"
#include "suites/clamp/contracts.hpp"
#include "suites/rules/groups.hpp"
#include "support/wording.hpp"

namespace mechcheck::suites {
namespace {

outcomes has_device_code(const catalogue_facts& facts) {
    if (!facts.has_gpu_interface) return skip("No mechanism has a GPU interface.");
    if (facts.is_emulated) return skip("Its GPU code was built for emulation.");
    if (!facts.gpu_architectures.empty())
        return pass(fmt::format("It holds code for {}.", listing(facts.gpu_architectures)));
    return warn("It has GPU interfaces, but the file holds no device code.");
}

outcomes was_run_somewhere(subject& s) {
    if (!s.info().gpu) return skip("It has no GPU interface.");
    const auto& reason = s.references().why_no_gpu;
    // Only a launch shows whether its kernels can be emulated.
    if (const auto obstacle = reason.empty() ? unless_callable(s) : std::nullopt) return *obstacle;
    if (reason.empty()) return call_in_every_layout(s);
    return s.info().cpu ? not_asked(fmt::format("Its GPU interface was not run: {}.", reason))
                        : warn(fmt::format("It has only a GPU interface, and that was not run: {}.", reason));
}

// Widths around a warp of 32 threads and a block of 128, with runs on one CV that cross both boundaries.
std::vector<layout> grid_layouts(subject& s) {
    const bool can_share = s.info().may_share_cvs() && !reads_own_output(s);
    std::vector<layout> layouts;
    for (const auto& [width, per_cv]: {std::pair{31, 1}, {33, 1}, {129, 1}, {300, 1}, {70, 3}, {300, 45}, {257, 257}}) {
        if (per_cv > 1 && !can_share) continue;
        std::vector<int> cvs(width);
        for (int k = 0; k < width; ++k) cvs[k] = k / per_cv;
        layouts.push_back(
            place_sites(s, survey_of(s).varied, cvs, fmt::format("{} instances, {} on each CV", width, per_cv)));
    }
    return layouts;
}

std::optional<outcome> unless_on_gpu(const subject& s) {
    if (!s.info().gpu) return skip("It has no GPU interface.");
    if (!s.mechanism().device)
        return not_asked(fmt::format("Its GPU interface was not run: {}.", s.references().why_no_gpu));
    return unless_callable(s);
}

struct grid_runs {
    bool was_interpreted;
};

grid_runs run_on_every_grid(subject& s) {
    call_in_every_layout(s);
    if (abi::interpreted_so_far().launches == 0) return {false};
    for (const auto& sites: grid_layouts(s)) run_patch(s, sites, {.preloaded = true}, 2);
    return {true};
}

// It passes if it returns, because the interpreter ends the worker at the first fault.
outcomes interpret_every_kernel(subject& s) {
    if (const auto obstacle = unless_on_gpu(s)) return *obstacle;
    if (s.remember(run_on_every_grid).was_interpreted) return pass();
    return not_asked("No PTX was interpreted. That takes a catalogue built by nvcc, and --backend emulated.");
}

outcomes is_free_of_races(subject& s) {
    auto result = interpret_every_kernel(s);
    const auto& race = abi::interpreted_so_far().harmless_race;
    if (result.gravest().status != status::pass || race.empty()) return result;
    return warn(race + ".\nWith the values that were tried, every order of the threads gives the same result.");
}

// Another compiler fuses other operations, and an ill-conditioned solve magnifies those last bits. Inputs that differ
// only in their last digits show by how much. It never excuses more than is allowed between any two builds.
void allow_for_conditioning(subject& on_cpu, trace& standard) {
    constexpr double nudge = 1 + 1e-13;
    constexpr double margin = 10; // one run is only a sample of the error
    auto sites = standard.layout;
    for (auto& at: sites.sites) {
        at.membrane.voltage *= nudge;
        at.membrane.temperature *= nudge;
        for (auto& value: at.parameters) value *= nudge;
    }
    const auto moved = add_scaled(run_each_alone(on_cpu, sites), -1, standard);
    for (std::size_t q = 0; q < standard.quantities.size(); ++q)
        standard.resolution[q] +=
            std::min(margin * moved.peak(q), on_cpu.settings().tolerances.against * standard.peak(q));
}

outcomes gpu_matches_cpu(subject& s) {
    if (const auto obstacle = unless_on_gpu(s)) return *obstacle;
    if (!s.references().cpu_counterpart) return skip("It has no CPU interface to compare with.");
    subject on_cpu(*s.references().cpu_counterpart, s.settings());
    outcomes all;
    for (const auto& sites: grid_layouts(s)) {
        // The CPU's plainest case is the standard, so that a fault of its SIMD code is not laid at the GPU's door.
        auto standard = run_each_alone(on_cpu, unweighted(s, sites));
        const auto on_gpu = run_patch(s, unweighted(s, sites));
        const side_names names{"on the GPU, with " + sites.description, "on the CPU"};
        if (expect_same(s, on_gpu, standard, names).status == status::pass) continue;
        allow_for_conditioning(on_cpu, standard);
        all.add(expect_same(s, on_gpu, standard, names));
    }
    return all;
}

} // namespace

std::vector<rule> gpu_rules() {
    return {
        {.id = "gpu.architectures",
         .checks = "It warns if a catalogue with GPU interfaces holds no device code. A pass lists the architectures.",
         .why = "A device needs machine code for its own generation, or PTX for that or an earlier one.",
         .fix = "Link the compiled .cu files into the catalogue, and set CMAKE_CUDA_ARCHITECTURES.",
         .run_on_catalogue = has_device_code},
        {.id = "gpu.available",
         .checks = "It says why a GPU interface was not run, and warns if the mechanism has no other.",
         .why = "Code that was not run must not look like code that passed.",
         .fix = "Build it with nvcc -arch=sm_80 and do not strip it, or build it with `mechcheck emulate`, or run the "
                "check on a machine with a CUDA device.",
         .needs = needs::metadata,
         .run = was_run_somewhere,
         .compares_interfaces = true},
        {.id = "gpu.race",
         .checks =
             "No two threads of a launch touch one address, one of them writing, without atomics or a barrier. It "
             "only warns if they leave the same value in any order.",
         .why = "Instances on one CV run at once, so a plain += loses some of their currents, and others in each run.",
         .fix = "Add to shared arrays with atomicAdd or arb::gpu::reduce_by_key, and let one thread apply all of an "
                "instance's events.",
         .needs = needs::metadata,
         .run = is_free_of_races,
         .owns = fatal_fault::data_race,
         .compares_interfaces = true},
        {.id = "gpu.host-memory",
         .checks = "No kernel reads or writes the host's memory.",
         .why =
             "On most devices that is an illegal address, which ends the simulation. The ppack itself is host memory.",
         .fix = "Pass the ppack by value, and give kernels only its pointers or memory from cudaMalloc.",
         .needs = needs::metadata,
         .run = interpret_every_kernel,
         .owns = fatal_fault::host_memory,
         .compares_interfaces = true},
        {.id = "gpu.lanes",
         .checks = "No shuffle or vote relies on a lane that does not take part in it.",
         .why = "Its result is then undefined, or the warp hangs. The last warp of a mechanism is rarely full.",
         .fix = "Take the mask from a ballot that all lanes reach before the test against width, as modcc does.",
         .needs = needs::metadata,
         .run = interpret_every_kernel,
         .owns = fatal_fault::absent_lane,
         .compares_interfaces = true},
        {.id = "gpu.matches-cpu",
         .checks = "The GPU interface gives what the CPU interface gives, across warps and blocks and with many "
                   "instances on one CV.",
         .why = "A model must not depend on where it runs, and threads that share a CV must add up their currents.",
         .fix =
             "Build both interfaces from the same source. Number threads with blockIdx and blockDim, and add to shared "
             "arrays atomically. Up to Arbor 0.9, reduce_by_key truncates what it adds up: use a later release.",
         .needs = needs::metadata,
         .run = gpu_matches_cpu,
         .compares_interfaces = true},
    };
}

} // namespace mechcheck::suites
