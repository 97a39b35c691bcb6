#include <cmath>

#include <fmt/format.h>

#include "suites/clamp/contracts.hpp"
#include "suites/dynamics/liveness.hpp"
#include "suites/rules/groups.hpp"
#include "support/wording.hpp"

namespace mechcheck::suites {
namespace {

using abi::ion_field;

const std::string no_ions = "It uses no ions.";

bool is_summed(const abi::quantity& q) {
    return q.what == abi::quantity::role::ion && !q.is(ion_field::reversal) && !q.is(ion_field::diffusive);
}

outcomes call_in_every_layout_with_ions(subject& s) {
    return s.info().ions.empty() ? skip(no_ions) : call_in_every_layout(s);
}

outcomes reads_only_declared(subject& s) {
    if (s.info().ions.empty()) return skip(no_ions);
    const auto plain = run_patch(s, varied_sites(s));
    outcomes all;
    for (std::size_t q = 0; q < plain.quantities.size(); ++q) {
        const auto& array = plain.quantities[q];
        if (array.what != abi::quantity::role::ion ||
            s.info().ions[array.ion].may_read(array.field, s.mechanism().host))
            continue;
        auto sites = plain.layout;
        for (auto& at: sites.sites)
            at.membrane.ion(array.ion, array.field) = 1.5 * at.membrane.ion(array.ion, array.field) + 1e-3;
        const bool may_be_null = s.host().has_lean_ions || array.field == ion_field::diffusive;
        auto result = expect_same(
            s, plain, run_patch(s, sites), {"with one value of " + array.name, "with another"},
            [&](const trace&, const sample& p) { return p.quantity != q; },
            fmt::format("So it reads {}, which the ion table does not declare.{}", array.name,
                        may_be_null ? " That pointer is null unless another mechanism declares it." : ""));
        all.add(about(array.name, may_be_null ? result : as_warning(result)));
    }
    if (all.gravest().status == status::fail || s.has_breached_any()) return all; // the next run would die of that
    // A read whose value is thrown away still crashes.
    auto sites = plain.layout;
    sites.description += ", and null pointers for the ion arrays that it does not declare";
    run_patch(s, sites, {.fixture = {.undeclared_ions_null = true}});
    return all;
}

outcomes writes_what_it_declares(subject& s) {
    const auto plain = run_patch(s, varied_sites(s), {}, 0);
    outcomes all = skip("It declares no write of a concentration.");
    for (std::size_t q = 0; q < plain.quantities.size(); ++q) {
        const auto& array = plain.quantities[q];
        if (!array.is(ion_field::internal) && !array.is(ion_field::external)) continue;
        if (!s.info().ions[array.ion].may_write(array.field)) continue;
        if (!survey_of(s).writes[q] && s.info().kind == abi::kind::density &&
            !std::ranges::count(arrays_added_to(s), array.name)) {
            auto facts = evidence_at(s, plain, {plain.frames.size() - 1, q, 0}, claim::positive);
            facts.what = {array.name, array.unit};
            const bool has_nernst_potential = index_of(s.settings().ions, s.info().ions[array.ion].name).has_value();
            auto found =
                fail(facts, fmt::format("It declares that it writes {0}, but never adds to it. Arbor then leaves {0} "
                                        "at 0 wherever it is painted{1}.",
                                        array.name,
                                        has_nernst_potential ? ", and with a Nernst potential v becomes NaN" : ""));
            all.add(about(array.name, has_nernst_potential ? found : as_warning(found)));
        }
        all.add(pass());
    }
    return all;
}

outcomes uses_ion_index(subject& s) {
    if (s.info().ions.empty()) return skip(no_ions);
    outcomes all;
    for (const auto& sites: all_layouts(s)) {
        all.add(expect_same(s, run_patch(s, sites, {.fixture = {.ions_everywhere = true}}), run_patch(s, sites),
                            {"when every ion is on every CV", "when each has its own index"}));
    }
    return all;
}

outcomes ion_arrays_accumulate(subject& s) {
    return for_written_arrays(
        s, is_summed, [&](const auto& q) { return expect_accumulation(s, q); },
        "It adds to no ion current or concentration.");
}

outcomes ion_arrays_scale_with_weight(subject& s) {
    outcomes all;
    const auto check = [&](const abi::quantity& q) {
        if (!s.info().may_share_cvs() || q.is_flux()) return expect_weighting(s, q, weighting::proportional);
        auto scaled = expect_weighting(s, q, weighting::none);
        if (scaled.is_finding()) {
            scaled.message +=
                fmt::format("\nA point mechanism's weight is 1000/area, so {} depends on the size of the CV.", q.name);
            all.add(about("area", with_fix(as_warning(scaled),
                                           "modcc 0.7 does this, and later releases do not: build with 0.8 or later, "
                                           "or write the concentration from a density mechanism.")));
        }
        return expect_weighting(s, q, weighting::either);
    };
    auto weighted = for_written_arrays(s, is_summed, check, "It adds to no ion current or concentration.");
    all.add(weighted);
    return weighted.status == status::skip ? weighted : all;
}

// The sum of all ion currents, put in the place of vec_i.
trace ion_currents_as_total(trace t) {
    for (std::size_t f = 0; f < t.frames.size(); ++f) {
        for (std::size_t k = 0; k < t.width(); ++k) {
            t.at(f, current_quantity, k) = 0;
            for (std::size_t q = 0; q < t.quantities.size(); ++q) {
                if (t.quantities[q].is(ion_field::current)) t.at(f, current_quantity, k) += t.at(f, q, k);
            }
        }
    }
    return t;
}

// Non-specific currents hide the ion's share of vec_i, but do not follow its reversal potential.
outcomes ion_currents_reach_total(subject& s) {
    const auto plain = run_patch(s, varied_sites(s), {}, 1);
    const auto ionic = ion_currents_as_total(plain);
    if (ionic.peak(current_quantity) == 0) return skip("It carries no ion current.");
    if (plain.peak(current_quantity) < s.rounding() * ionic.peak(current_quantity)) {
        return std::ranges::count(arrays_added_to(s), "vec_i")
                   ? pass("A non-specific current cancels its ion currents.")
                   : seen_in({"vec_i"}, warn("It adds to an ion's current, but never to vec_i."));
    }
    outcomes all;
    for (std::size_t ion = 0; ion < s.info().ions.size(); ++ion) {
        auto sites = plain.layout;
        for (auto& at: sites.sites) at.membrane.ion(ion, ion_field::reversal) += 10;
        const auto change = add_scaled(run_patch(s, sites, {}, 1), -1, plain);
        const auto ionic_change = ion_currents_as_total(change);
        if (ionic_change.peak(current_quantity) == 0) continue;
        constexpr double difference_rounding = 1e-6; // both are differences of nearly equal currents
        const auto where = first_difference(change, ionic_change, difference_rounding);
        if (!where) continue;
        const auto values = contrast(ionic_change.at(where->frame, current_quantity, where->instance),
                                     change.at(where->frame, current_quantity, where->instance), "A/m²");
        all.add(about(s.info().ions[ion].name,
                      warn(evidence_at(s, change, {where->frame, current_quantity, where->instance}, claim::equal,
                                       ionic_change.at(where->frame, current_quantity, where->instance)),
                           fmt::format("Raising e{} by 10 mV changes the ion currents by {}, but vec_i by {}.\n{}",
                                       s.info().ions[ion].name, values.first, values.second,
                                       describe_conditions(s, plain, *where)))));
    }
    return all;
}

outcomes valence_is_consistent(subject& s) {
    if (s.info().ions.empty()) return skip(no_ions);
    outcomes all;
    for (const auto& ion: s.info().ions) {
        const auto known = index_of(s.settings().ions, ion.name);
        if (ion.verifies_valence && known && s.settings().ions[*known].valence != ion.expected_valence) {
            all.add(about(
                ion.name,
                fail(fatal_declaration(),
                     fmt::format("It expects {} to have valence {}, but it has {}, so Arbor refuses the mechanism.",
                                 ion.name, ion.expected_valence, s.settings().ions[*known].valence))));
        }
    }
    const auto plain = run_patch(s, varied_sites(s));
    for (std::size_t k = 0; k < s.info().ions.size(); ++k) {
        const auto& ion = s.info().ions[k];
        if (ion.reads_valence || ion.verifies_valence) continue;
        patch changed(s, plain.layout);
        changed.fixture().shared().ions[k].charge[0] += 2;
        if (first_difference(plain, changed.run(), s.rounding())) {
            all.add(about(
                ion.name,
                warn(fmt::format("Its results depend on the valence of {}, but read_valence is not set.", ion.name))));
        }
    }
    return all;
}

} // namespace

std::vector<rule> ion_rules() {
    return {
        {.id = "ion.undeclared-write",
         .checks = "It writes eX, Xi, Xo and Xd only where its ion table says so.",
         .why = "Arbor allocates and resets these arrays according to the flags.",
         .fix = "Add the variable to WRITE in USEION, or set its flag in arb_ion_info.",
         .needs = needs::calls,
         .run = call_in_every_layout_with_ions},
        {.id = "ion.undeclared-read",
         .checks = "It reads eX, Xi, Xo and Xd only where its ion table says so.",
         .why = "From Arbor 0.11 an array that no mechanism declares is a null pointer, so the model works or crashes "
                "depending on its other mechanisms.",
         .fix = "Add the variable to READ in USEION, or set its flag in arb_ion_info.",
         .run = reads_only_declared},
        {.id = "ion.unused-write",
         .checks = "A density mechanism writes each concentration that it declares. For an ion that the configuration "
                   "does not know, this is a warning.",
         .why = "Arbor resets the concentration before write_ions and relies on the mechanism to supply it.",
         .fix = "Make the concentration a STATE, or remove it from WRITE.",
         .needs = needs::finite_outputs,
         .run = after_audit<writes_what_it_declares>,
         .stricter_since = 2},
        {.id = "ion.callback",
         .checks = "Currents are added before the cable solve, and concentrations are not written in advance_state.",
         .why = "Arbor zeroes currents before compute_currents and resets concentrations after advance_state.",
         .fix = "Assign currents in BREAKPOINT only. Make a written concentration a STATE, so that write_ions adds it.",
         .needs = needs::calls,
         .run = call_in_every_layout},
        {.id = "ion.index",
         .checks = "Each ion's arrays are reached through that ion's own index.",
         .why = "An ion exists only on the CVs that use it, so its index equals node_index only in the simplest cells.",
         .fix = "Use ion_states[k].index[i] for the arrays of ion k.",
         .run = uses_ion_index},
        {.id = "ion.accumulate",
         .checks = "Ion currents, Xi and Xo are added to, not assigned.",
         .why = "Other mechanisms, and the uncovered part of the CV, contribute to the same element.",
         .fix = "Use += on the ion's arrays.",
         .run = ion_arrays_accumulate},
        {.id = "ion.weight",
         .checks = "Ion currents, and a density mechanism's Xi and Xo, are proportional to the weight. It warns if a "
                   "point mechanism's Xi or Xo is.",
         .why = "The weight is the covered share of the CV, or turns a point current in nA into a density.",
         .fix = "Multiply what you add by weight[i], once.",
         .run = ion_arrays_scale_with_weight,
         .stricter_since = 2},
        {.id = "ion.total-current",
         .checks = "It warns if ion currents are not part of vec_i.",
         .why = "Only vec_i moves the voltage. An electroneutral pump may leave its currents out on purpose.",
         .fix = "Add each ion current to vec_i too, in the same unit.",
         .run = ion_currents_reach_total},
        {.id = "ion.valence",
         .checks = "An expected valence is the ion's. It warns if the valence is used without being declared.",
         .why = "Arbor refuses to place a mechanism that expects another valence.",
         .fix = "Correct VALENCE in USEION, or define the ion in the configuration.",
         .run = valence_is_consistent},
    };
}

} // namespace mechcheck::suites
