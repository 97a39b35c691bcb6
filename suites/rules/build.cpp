#include <fmt/format.h>

#include "suites/clamp/survey.hpp"
#include "suites/rules/groups.hpp"
#include "suites/simulated/cell_models.hpp"
#include "suites/subject.hpp"

namespace mechcheck::suites {
namespace {

outcomes builds(const catalogue_facts& facts) {
    if (!facts.build) return not_asked("It was not built from .mod files.");
    return outcomes_of(*facts.build).front();
}

// Most faults of SIMD code show only for some index patterns, weights and widths.
outcome matches_in_every_layout(subject& simd, subject& scalar) {
    const auto& values = survey_of(simd).varied;
    outcomes all;
    for (auto layouts: {pattern_layouts, ragged_layouts}) {
        for (const auto& sites: layouts(simd, values, simd.info().may_share_cvs())) {
            all.add(expect_close(simd, run_patch(simd, sites), run_patch(scalar, sites),
                                 simd.settings().tolerances.against,
                                 {"In SIMD code, with " + sites.description, "in scalar code"}, outputs));
        }
    }
    return all.gravest();
}

outcomes matches_scalar_build(subject& s) {
    const auto& counterpart = s.references().scalar_counterpart;
    if (!counterpart) return not_asked("It is not the SIMD half of a pair that --code both has built.");
    subject scalar(*counterpart, s.settings(), s.references());
    outcomes all = matches_in_every_layout(s, scalar);
    all.add(expect_same_behaviour(s, comparable_behaviour(scalar), {"in SIMD code", "in scalar code"}));
    return all;
}

} // namespace

std::vector<rule> build_rules() {
    return {
        {.id = "build.compiles",
         .checks = "Each .mod file can be built with the user's Arbor. There is a failure for each that cannot, which "
                   "--only and --skip do not hide, and the exit code is 2.",
         .why = "A file that was not built was not checked.",
         .fix = "Change the lines named, or select the other files with --mechanism.",
         .run_on_catalogue = builds},
        {.id = "build.scalar-simd",
         .checks = "With --code both, SIMD and scalar code give the same outputs in every layout, and the same traces "
                   "under clamp.",
         .why = "modcc writes the two separately, so results could depend on how a user's Arbor was configured.",
         .fix = "If the scalar build passes the other rules, make the catalogue with "
                "`mechcheck build --code scalar`.",
         .needs = needs::calls,
         .run = matches_scalar_build},
    };
}

} // namespace mechcheck::suites
