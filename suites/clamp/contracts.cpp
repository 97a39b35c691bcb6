#include "suites/clamp/contracts.hpp"

#include <cmath>

#include <fmt/format.h>

#include "support/wording.hpp"

namespace mechcheck::suites {
namespace {

using abi::callback;
using role = abi::quantity::role;

constexpr double whole_sum = 1e-7; // a loss that matches what was there this closely is no coincidence

outcome make_all_calls(subject& s) {
    const auto layouts = all_layouts(s);
    for (const auto& sites: layouts) {
        // The roomy run comes first: there a wrong index is seen for what it is, before it crashes.
        run_patch(s, sites, {.fixture = {.guard = abi::guard::in_front}, .coalesce = false, .preloaded = true}, 3);
    }
    for (const auto& sites: layouts) run_patch(s, sites, {.fixture = {.ends_with_last_instance = true}}, 3);

    // Every mechanism in a group gets these calls when another one needs them.
    const auto kind = s.info().kind;
    if (kind == abi::kind::reversal_potential || kind == abi::kind::voltage) return pass();
    patch crowded(s, varied_sites(s), {.fixture = {.detectors = 2}});
    crowded.run(1);
    crowded.call(callback::post_event);
    if (s.host().has_domain_clocks) crowded.deliver({}, abi::bystanders::retired_pending_and_foreign);
    return pass();
}

trace run_plainly(subject& s) { return run_patch(s, varied_sites(s)); }

sample_filter only(const abi::quantity& wanted) {
    return [wanted](const trace& t, const sample& p) {
        const auto& q = t.quantities[p.quantity];
        const auto which = t.frames[p.frame].callback;
        // These two assign Xd, so there it has neither a weight nor a sum.
        const bool assigns = which == callback::init_mechanism || which == callback::post_event;
        return q.what == wanted.what && q.name == wanted.name && !(assigns && q.is(abi::ion_field::diffusive));
    };
}

double& background_of(membrane& m, const abi::quantity& q) {
    return q.what == role::ion ? m.ion(q.ion, q.field) : q.what == role::current ? m.current : m.conductance;
}

// Gives `instance` what the first instance of `from` was given.
void copy_inputs(const step_inputs& from, step_inputs& to, std::size_t instance) {
    to.voltages[instance] = from.voltages.front();
    for (auto list: {&step_inputs::events, &step_inputs::spikes}) {
        for (const auto& event: from.*list) {
            if (event.instance == 0) (to.*list).push_back({static_cast<std::uint32_t>(instance), event.weight});
        }
    }
}

outcome run_again(subject& s) {
    const auto& first = s.remember(run_plainly);
    return expect_same(s, first, run_patch(s, first.layout), {"in one run", "in an identical second run"});
}

bool find_feedback(subject& s) {
    const auto& plain = s.remember(run_plainly);
    auto sites = plain.layout;
    for (std::size_t q = 0; q < survey_of(s).writes.size(); ++q) {
        const auto& quantity = plain.quantities[q];
        if (!survey_of(s).writes[q] || quantity.is_flux() || quantity.is_assigned()) continue;
        for (auto& at: sites.sites) background_of(at.membrane, quantity) *= 1.5;
    }
    return first_difference(plain, run_patch(s, sites), s.rounding()).has_value();
}

} // namespace

std::vector<layout> all_layouts(subject& s) {
    const auto& values = survey_of(s).varied;
    auto layouts = pattern_layouts(s, values, s.info().may_share_cvs());
    std::ranges::move(ragged_layouts(s, values, s.info().may_share_cvs()), std::back_inserter(layouts));
    return layouts;
}

outcomes call_in_every_layout(subject& s) { return s.remember(make_all_calls); }

outcome repeatability(subject& s) { return s.remember(run_again); }

std::optional<outcome> unless_callable(const subject& s) {
    const auto reason = s.why_not_callable();
    if (reason.empty()) return {};
    return s.is_only_for_gpu() ? not_asked(reason) : blocked(obstacle::not_callable, reason);
}

trace run_on_grid(subject& s, const parameter_values& values) {
    return run_patch(s, condition_grid(s, values, grid_voltages), {}, 2 * usual_steps);
}

trace run_each_alone(subject& s, const layout& sites, const patch_options& options) {
    trace total;
    for (std::size_t k = 0; k < sites.sites.size(); ++k) {
        // Copies fill the block, so that padding plays no part.
        layout alone{"one instance, copied to fill a block", {s.block_width(), sites.sites[k]}, sites.globals};
        for (std::size_t copy = 0; copy < alone.sites.size(); ++copy) alone.sites[copy].cv = static_cast<int>(2 * copy);
        patch p(s, std::move(alone), options);
        const auto& own = p.run();
        if (k == 0) {
            total = own;
            total.layout = sites;
            total.is_one_by_one = true;
            for (auto& step: total.inputs) step = {step.dt, std::vector<double>(total.width())};
            for (auto& f: total.frames) {
                f.voltages.assign(total.width(), 0);
                f.values.assign(total.width() * total.quantities.size(), 0);
            }
        }
        for (std::size_t q = 0; q < total.quantities.size(); ++q) {
            const bool adds_up = total.quantities[q].what != role::state && !total.quantities[q].is_assigned();
            total.resolution[q] = std::max(total.resolution[q], own.resolution[q]);
            for (std::size_t other = 0; other < total.width(); ++other) {
                if (other != k && !(adds_up && sites.sites[other].cv == sites.sites[k].cv)) continue;
                for (std::size_t f = 0; f < total.frames.size(); ++f) total.at(f, q, other) += own.at(f, q, 0);
            }
        }
        for (std::size_t f = 0; f < total.frames.size(); ++f) total.frames[f].voltages[k] = own.frames[f].voltages[0];
        for (std::size_t n = 0; n < total.inputs.size(); ++n) copy_inputs(own.inputs[n], total.inputs[n], k);
    }
    return total;
}

bool reads_own_output(subject& s) { return s.remember(find_feedback); }

outcome expect_weighting(subject& s, const abi::quantity& q, weighting wanted) {
    const auto& plain = s.remember(run_plainly);
    auto sites = plain.layout;
    for (auto& at: sites.sites) at.weight = at.weight > 0 ? at.weight / 2 : 0.5;
    const auto light = run_patch(s, sites);
    if (wanted != weighting::proportional) {
        auto result = expect_same(s, plain, light, {"at one weight", "at another"}, only(q));
        if (result.status != status::fail || wanted == weighting::none) return result;
    }
    return expect_same(s, light, add_scaled(plain, -0.5, plain), {"at half the weight", "in proportion it would be"},
                       only(q));
}

outcome expect_accumulation(subject& s, const abi::quantity& q) {
    const auto first = run_patch(s, varied_sites(s), {.preloaded = true});
    auto sites = first.layout;
    for (auto& at: sites.sites) background_of(at.membrane, q) *= 2;
    const auto second = run_patch(s, sites, {.preloaded = true});
    const auto selected = only(q);
    const auto overwritten = [&](const trace& t, const sample& p) {
        if (!selected(t, p)) return false;
        // A mechanism may read an ion's arrays, so for those only the loss of the whole sum is proof.
        if (q.what != role::ion) return true;
        const double added_before = background_of(sites.sites[p.instance].membrane, q) / 2;
        const double lost = t.at(p.frame, p.quantity, p.instance) - second.at(p.frame, p.quantity, p.instance);
        return std::abs(lost - added_before) < whole_sum * std::abs(added_before);
    };
    return expect_same(s, first, second,
                       {fmt::format("when {} already holds a value", q.name), "when it holds twice that"}, overwritten,
                       "So it overwrites what other mechanisms have added.");
}

outcome for_written_arrays(subject& s, const std::function<bool(const abi::quantity&)>& wanted,
                           const std::function<outcome(const abi::quantity&)>& check, const std::string& if_none) {
    outcomes all = skip(if_none);
    for (std::size_t q = 0; q < survey_of(s).writes.size(); ++q) {
        const auto& quantity = s.remember(run_plainly).quantities[q];
        if (survey_of(s).writes[q] && wanted(quantity)) all.add(check(quantity));
    }
    auto found = all.gravest();
    if (const auto& names = found.clues.variables; names.size() > 1)
        found.message += fmt::format("\nThe rule is also broken for {}.", listing({names.begin() + 1, names.end()}));
    return found;
}

} // namespace mechcheck::suites
