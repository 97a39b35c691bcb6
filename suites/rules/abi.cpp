#include <fmt/format.h>

#include "suites/clamp/contracts.hpp"
#include "suites/rules/groups.hpp"
#include "support/wording.hpp"

namespace mechcheck::suites {
namespace {

using member = catalogue_facts::member;

std::vector<std::string> names_where(const catalogue_facts& facts, const std::function<bool(const member&)>& wanted) {
    std::vector<std::string> names;
    for (const auto& m: facts.members) {
        if (wanted(m)) names.push_back(m.name);
    }
    return names;
}

outcomes loads(const catalogue_facts& facts) {
    if (!facts.load_failure.empty()) return blocking(obstacle::not_loaded, fail(facts.load_failure));
    if (facts.undefined_functions.empty()) return pass();
    return with_fix(warn(fmt::format("Nothing defines {}. Arbor loads the catalogue, but a call would end its process.",
                                     listing(facts.undefined_functions))),
                    "Define what is missing, or link the library that has it. -Wl,-z,defs makes the linker check.");
}

outcomes one_layout(const catalogue_facts& facts) {
    if (facts.members.empty()) return skip("No mechanism could be read.");
    outcomes all;
    for (const auto& a: facts.members) {
        if (!a.identity.releases.empty()) continue;
        const auto found =
            fail(fmt::format("{} has abi_version {}, which no release from {} to {} accepts.", a.name, a.abi_version,
                             to_string(abi::all_releases.front()), to_string(abi::newest_release)));
        all.add(about(std::to_string(a.abi_version), blocking(obstacle::no_release, found)));
    }
    if (all.gravest().is_finding() || !facts.releases().empty()) return all;
    const auto& oldest =
        *std::ranges::min_element(facts.members, {}, [](auto& m) { return m.identity.releases.back(); });
    const auto& newest =
        *std::ranges::max_element(facts.members, {}, [](auto& m) { return m.identity.releases.front(); });
    return blocking(
        obstacle::no_release,
        fail(fmt::format("No release can run the whole catalogue: {} needs Arbor {}, and {} needs {}.", oldest.name,
                         to_string(oldest.identity.releases), newest.name, to_string(newest.identity.releases))));
}

outcomes suits_release(const catalogue_facts& facts) {
    const auto releases = facts.releases();
    if (releases.empty())
        return facts.members.empty() ? skip("No mechanism could be read.")
                                     : blocked(obstacle::no_release, "No release can run the catalogue.");
    if (const auto wanted = facts.wanted_release; wanted && !contains(releases, *wanted)) {
        const auto misread =
            names_where(facts, [&](const member& m) { return !contains(m.identity.releases, *wanted); });
        return fail(fmt::format("It was built for Arbor {}. Arbor {} would {}.\nThis affects {}.", to_string(releases),
                                to_string(*wanted), describe_misreading(releases, *wanted), listing(misread)));
    }
    const auto unclear = names_where(facts, [](const member& m) { return !m.identity.decided; });
    if (facts.is_decided() || facts.wanted_release) return pass();
    return warn(
        fmt::format("The behaviour of {} does not show which of Arbor {} it was built for. It is checked as {}; "
                    "choose another with --arbor.",
                    listing(unclear), to_string(releases), to_string(releases.back())));
}

} // namespace

std::vector<rule> abi_rules() {
    return {
        {.id = "abi.load",
         .checks = "Static constructors and get_catalogue return. It warns of functions that nothing defines.",
         .why = "They run inside load_catalogue, in the user's process.",
         .fix = "Move work out of static constructors; get_catalogue only has to return a static table.",
         .run_on_catalogue = loads,
         .owns = fatal_fault::load},
        {.id = "abi.layout",
         .checks = "At least one Arbor release can run every mechanism in the catalogue.",
         .why = "Arbor refuses a whole catalogue for one foreign abi_version, and misreads other layouts silently.",
         .fix = "Delete the build folder and rebuild every mechanism with one release's modcc and headers.",
         .run_on_catalogue = one_layout,
         .is_shown_by_inspect = true},
        {.id = "abi.release",
         .checks = "The release given with --arbor can run the catalogue. It warns if behaviour cannot tell the "
                   "releases apart.",
         .why = "Releases with different layouts share an abi_version, so Arbor loads a stale catalogue and then "
                "misreads it.",
         .fix = "Rebuild the catalogue with the arbor-build-catalogue of the release that will load it.",
         .run_on_catalogue = suits_release,
         .is_shown_by_inspect = true},
        {.id = "abi.instruction-set",
         .checks = "The mechanism uses only instructions that this CPU has.",
         .why = "A catalogue built on a newer machine, or with -march=native, kills Arbor with SIGILL on an older one.",
         .fix = "Rebuild for the oldest CPU that must run it, or check it on the machine it was built for.",
         .needs = needs::calls,
         .run = call_in_every_layout,
         .owns = fatal_fault::missing_instructions},
    };
}

} // namespace mechcheck::suites
