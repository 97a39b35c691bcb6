#include <cmath>

#include <fmt/format.h>

#include "suites/clamp/contracts.hpp"
#include "suites/rules/groups.hpp"
#include "support/wording.hpp"

namespace mechcheck::suites {
namespace {

bool is_membrane_flux(const abi::quantity& q) { return q.is_flux() && q.what != abi::quantity::role::ion; }

bool can_share_cvs(subject& s) { return s.info().may_share_cvs() && !reads_own_output(s); }

std::string simd_advice(const subject& s, const outcome& found) {
    std::vector<std::string> unset;
    for (const auto& field: s.info().parameters) {
        if (std::isnan(field.default_value)) unset.push_back(field.name);
    }
    if (!unset.empty() && found.evidence && std::isnan(found.evidence->observed))
        return fmt::format("Give {} a default. Padding computes with it, whatever the model sets.", listing(unset));
    const bool pads_a_reversal_potential =
        s.info().kind == abi::kind::reversal_potential && !s.info().parameters.empty();
    if (pads_a_reversal_potential)
        return "modcc's SIMD code lets padding overwrite eX with the default parameters: make them GLOBAL instead of "
               "RANGE. " +
               std::string(scalar_code_advice);
    return "If modcc made it, its SIMD code is at fault, as that of 0.12 is for Xd and v on a partly covered CV. " +
           std::string(scalar_code_advice) +
           " In C++, compare the code for the four classes of index_constraints, and keep padding lanes out of what is "
           "assigned.";
}

outcome matches_instances_alone(subject& s, const std::vector<layout>& layouts, const std::string& explanation) {
    outcomes all;
    for (const auto& sites: layouts) {
        for (bool preloaded: {false, true}) {
            const patch_options options{.fixture = {.ends_with_last_instance = preloaded}, .preloaded = preloaded};
            all.add(expect_same(s, run_patch(s, sites, options), run_each_alone(s, sites, options),
                                {"with " + sites.description, "one by one on scattered CVs"}, everything, explanation));
        }
    }
    const auto& found = all.gravest();
    return found.is_finding() && s.block_width() > 1 ? with_fix(found, simd_advice(s, found)) : found;
}

outcomes layout_does_not_matter(subject& s) {
    return matches_instances_alone(s, pattern_layouts(s, survey_of(s).varied, can_share_cvs(s)), "");
}

outcomes width_does_not_matter(subject& s) {
    // Arbor drops a mechanism that has no instances, and modcc's GPU code relies on it: CUDA refuses an empty grid.
    if (!s.mechanism().device) run_patch(s, place_sites(s, survey_of(s).varied, {}, "no instances"));
    return matches_instances_alone(
        s, ragged_layouts(s, survey_of(s).varied, can_share_cvs(s)),
        s.block_width() > 1
            ? "The last block is padded with lanes that have weight 0, the last CV and the default parameters."
            : "");
}

outcomes accumulates(subject& s) {
    return for_written_arrays(
        s, is_membrane_flux, [&](const auto& q) { return expect_accumulation(s, q); }, "It adds no current.");
}

outcomes scales_with_weight(subject& s) {
    return for_written_arrays(
        s, is_membrane_flux, [&](const auto& q) { return expect_weighting(s, q, weighting::proportional); },
        "It adds no current.");
}

} // namespace

std::vector<rule> index_rules() {
    return {
        {.id = "index.own-cvs",
         .checks = "It writes v, vec_i and vec_g only at the CVs in node_index.",
         .why = "These arrays cover the whole cell group.",
         .fix = "Index shared arrays with node_index[i], not with i.",
         .needs = needs::calls,
         .run = call_in_every_layout},
        {.id = "index.layout",
         .checks = "Every instance gives the same result on neighbouring, scattered and shared CVs as it does alone.",
         .why = "The pattern depends on the model's discretisation, and SIMD kernels have separate code for each.",
         .fix = "Let each instance use only its own values. In NMODL, look for a LOCAL that one branch does not set: "
                "it keeps the previous instance's value.",
         .run = layout_does_not_matter},
        {.id = "index.width",
         .checks = "The same holds at widths 0 (on the CPU) and 1 and around multiples of the SIMD width.",
         .why = "The last block is rarely full, and its padding points at the last real CV.",
         .fix =
             "Check the loop's bounds, and keep padding lanes out of whatever is assigned or added without the weight.",
         .run = width_does_not_matter},
        {.id = "index.accumulate",
         .checks = "vec_i and vec_g are added to, not assigned.",
         .why = "Every mechanism on a CV contributes to the same element.",
         .fix = "Use += on vec_i and vec_g.",
         .run = accumulates},
        {.id = "index.weight",
         .checks = "What is added to vec_i and vec_g is proportional to the weight.",
         .why = "The weight is the covered share of the CV, or turns a point current in nA into a density.",
         .fix = "Multiply what you add by weight[i], once.",
         .run = scales_with_weight},
    };
}

} // namespace mechcheck::suites
