#include <fmt/format.h>
#include <malloc.h>

#include "suites/clamp/contracts.hpp"
#include "suites/clamp/interleaver.hpp"
#include "suites/dynamics/unset_memory.hpp"
#include "suites/rules/groups.hpp"

namespace mechcheck::suites {
namespace {

using abi::callback;

// Other sites and other globals than varied_sites() has.
layout other_sites(subject& s) {
    auto sites = varied_sites(s, 16);
    std::ranges::reverse(sites.sites);
    for (std::size_t k = 0; k < sites.sites.size(); ++k) sites.sites[k].cv = static_cast<int>(k);
    for (std::size_t k = 0; k < sites.globals.size(); ++k) {
        if (may_take(s, s.info().globals[k], 1.02 * sites.globals[k])) sites.globals[k] *= 1.02;
    }
    return sites;
}

outcomes ppacks_are_independent(subject& s) {
    const auto alone = run_patch(s, varied_sites(s));
    patch first(s, varied_sites(s)), second(s, other_sites(s));
    second.run(2);
    first.around_call = [&](callback which, const auto& call) {
        second.call(which);
        call();
        second.call(which);
    };
    return expect_same(s, alone, first.run(), {"with one ppack", "when calls alternate with those on a second ppack"});
}

outcomes threads_are_independent(subject& s) {
    if (s.mechanism().device) return skip("A kernel cannot be suspended where it touches an array.");
    const auto alone = run_patch(s, varied_sites(s), {}, 1);
    auto raced_sites = varied_sites(s);
    raced_sites.description += ", while another thread worked on a second ppack";
    patch first(s, raced_sites), second(s, other_sites(s));
    second.run(2);
    const interleaver race(first, second);
    return expect_same(s, alone, first.run(1), {"in one thread", "while another thread works on a second ppack"});
}

outcomes init_can_repeat(subject& s) {
    const auto usual = run_patch(s, varied_sites(s));
    const auto rerun = [&](int steps_before) {
        patch p(s, varied_sites(s));
        p.run(steps_before);
        p.forget_history();
        return p.run();
    };
    const auto in_steps = [](const trace& t, const sample& p) { return t.frames[p.frame].step >= 0 && outputs(t, p); };
    outcomes all = expect_same(s, usual, rerun(0), {"after two calls of init_mechanism", "after four"}, in_steps);
    all.add(as_warning(expect_same(s, usual, rerun(usual_steps), {"in a first run", "after a reset"}, in_steps,
                                   "So init_mechanism leaves some state as the last run left it.")));
    return all;
}

outcomes runs_are_identical(subject& s) {
    outcomes all = blocking(obstacle::not_repeatable, repeatability(s));
    const auto unset = with_remedy(independence_of_unset_memory(s), {remedy::kind::fill_memory, {}, 1});
    all.add(about("memory", blocking(obstacle::unset_memory, unset)));
    return all;
}

long heap_in_use() {
    const auto heap = mallinfo2();
    return static_cast<long>(heap.uordblks + heap.hblkhd);
}

outcomes heap_does_not_grow(subject& s) {
    call_in_every_layout(s);
    patch p(s, varied_sites(s));
    p.run(1); // leaves events staged
    const auto take_steps = [&](long steps, const std::function<void(callback)>& call) {
        for (long k = 0; k < steps; ++k) {
            for (auto which: abi::all_callbacks) {
                if (which != callback::init_mechanism && s.info().receives(which)) call(which);
            }
        }
    };
    const auto plain_call = [&](callback which) { p.fixture().pack().call(which); };
    const auto mode = abi::float_mode::current();
    // A cache stops growing. A container that doubles still grows in each window, as they quadruple.
    bool grows = true;
    for (long steps: {16, 64, 256}) {
        const auto before = heap_in_use();
        take_steps(steps, plain_call);
        grows = grows && heap_in_use() - before >= steps;
    }
    std::array<long, abi::all_callbacks.size()> growth{};
    constexpr long traced_steps = 512;
    take_steps(grows ? traced_steps : 0, [&](callback which) {
        const auto before = heap_in_use();
        plain_call(which);
        growth[static_cast<std::size_t>(which)] += heap_in_use() - before;
    });
    mode.restore();
    if (!grows) return pass();
    const auto worst = std::ranges::max_element(growth) - growth.begin();
    return fail(fmt::format("{} keeps allocating: the heap was still growing after several hundred steps.",
                            to_string(abi::all_callbacks[worst])));
}

outcomes load_keeps_float_mode(const catalogue_facts& facts) {
    if (facts.float_mode_change.empty()) return pass();
    return fail(fmt::format("Loading the catalogue {}, for Arbor and for everything else in the process.",
                            facts.float_mode_change));
}

} // namespace

std::vector<rule> runtime_rules() {
    return {
        {.id = "runtime.crash",
         .checks = "No callback crashes, aborts, exits or throws, under any rule.",
         .why = "A callback runs inside the user's process, behind a C interface.",
         .fix = "Look for what that callback assumes of its arrays. docs/checking.md shows how to get a backtrace.",
         .needs = needs::calls,
         .run = call_in_every_layout,
         .owns = fatal_fault::crash},
        {.id = "runtime.hang",
         .checks = "Every call returns within --timeout.",
         .why = "Arbor has no way to interrupt a callback.",
         .fix = "Bound every loop, including those that wait for convergence: a comparison with NaN is never true.",
         .needs = needs::calls,
         .run = call_in_every_layout,
         .owns = fatal_fault::hang},
        {.id = "runtime.allocation",
         .checks = "The heap does not grow from step to step, and stays within --memory-limit.",
         .why = "A simulation makes millions of calls, and nothing tells a mechanism to free its memory.",
         .fix = "Declare working storage as state variables instead of allocating it.",
         .needs = needs::calls,
         .run = heap_does_not_grow,
         .owns = fatal_fault::runaway_allocation},
        {.id = "runtime.float-mode",
         .checks = "Every callback leaves rounding, denormal handling and traps as it found them.",
         .why = "The mode belongs to the thread, so it changes the results of the solver and of every other mechanism.",
         .fix = "Save and restore the mode with fegetenv and fesetenv.",
         .needs = needs::calls,
         .run = call_in_every_layout},
        {.id = "runtime.float-mode-at-load",
         .checks = "Loading the catalogue leaves the floating-point mode alone.",
         .why = "Results then depend on whether, and from which thread, the catalogue was loaded. NumPy's change too.",
         .fix = "Do not link with -ffast-math or -Ofast, which add a constructor that flushes denormals.",
         .run_on_catalogue = load_keeps_float_mode},
        {.id = "runtime.repeatable",
         .checks = "Identical runs give identical results, whatever other code has left on the stack.",
         .why = "A simulation must be reproducible, and one process may run many.",
         .fix = "Keep all state in state variables, initialise every local, and take noise only from random_numbers. "
                "In NMODL, set each LOCAL on every branch, which --source names, and keep `if` out of the rates of a "
                "scheme that is solved for STEADYSTATE, where modcc leaves a "
                "local unset.",
         .needs = needs::finite_outputs,
         .run = runs_are_identical,
         .stricter_since = 4},
        {.id = "runtime.ppacks",
         .checks = "Calls on one ppack do not affect another.",
         .why = "Each cell group, and each derived mechanism, has a ppack of its own for the same code.",
         .fix = "Do not keep values or pointers in static variables between calls.",
         .run = ppacks_are_independent},
        {.id = "runtime.threads",
         .checks = "A callback gives the same result when another thread runs it on another ppack meanwhile.",
         .why = "Arbor advances cell groups in parallel.",
         .fix = "Make static and global scratch variables local.",
         .run = threads_are_independent},
        {.id = "runtime.init-twice",
         .checks =
             "Calling init_mechanism again changes nothing. It warns if a run after a reset differs from the first.",
         .why = "Arbor calls it twice before the first step, and twice more on every reset.",
         .fix = "Assign every state variable in INITIAL, without using its old value.",
         .run = init_can_repeat},
    };
}

} // namespace mechcheck::suites
