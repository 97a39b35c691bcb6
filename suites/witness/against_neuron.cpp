#include "suites/witness/against_neuron.hpp"

#include <cmath>
#include <span>

#include "suites/experiments/dt_series.hpp"
#include "suites/neuron/limit.hpp"
#include "suites/witness/excerpt.hpp"
#include "suites/witness/verdict.hpp"

namespace mechcheck::suites::witness {
namespace {

constexpr std::array excerpt_refinements{8, 16, 32};
constexpr double error_share = 0.125; // of the room that a tolerance leaves, for each source of error

bool is_about_defaults(std::string_view rule) { return rule == "neuron.defaults"_rule.id(); }

plan_or_obstacle defaults_of_original(const subject& s) {
    constexpr double printed_digits = 1e-5; // NEURON keeps six digits of a default
    const auto& original = *s.references().original;
    plan p{"Its defaults must be those of its original in NEURON.",
           "defaults",
           "",
           criterion::declares,
           {},
           0,
           printed_digits};
    for (const auto* table: {&s.references().declared.parameters, &s.references().declared.globals}) {
        for (const auto& field: *table) {
            const auto mapped = original.mapping.of(field.name);
            if (!original.is.parameters.contains(mapped.original)) continue;
            const double expected = original.is.parameters.at(mapped.original) * mapped.scale;
            const double found = std::isnan(field.default_value) ? 0 : field.default_value;
            if (std::abs(found - expected) > printed_digits * std::abs(expected)) p.defaults[field.name] = expected;
        }
    }
    if (p.defaults.empty()) return {{}, "No default differs from the original's."};
    return {p};
}

// The rules' own protocols, at the finding's temperature, diameter, parameters and ions.
std::vector<neuron::planned_trial> trials_under(const neuron::pairing& pair, const conditions& under,
                                                neuron::stepping steps) {
    const auto& info = pair.port().info();
    auto base = pair.usual_cell();
    for (const auto* table: {&info.parameters, &info.globals}) {
        for (const auto& field: *table) neuron::value_of(info, base, field.name) = field.default_value;
    }
    for (const auto* table: {&under.measured()->parameters, &under.protocol.globals}) {
        for (const auto& [name, value]: *table) neuron::value_of(info, base, name) = value;
    }
    base.probed().temperature = under.cell().temperature;
    base.probed().diameter = under.cell().diameter;
    base.probed().ions = under.cell().ions;
    for (auto& ion: base.probed().ions) ion.steps.clear();
    auto planned = neuron::plan_response(pair, steps);
    std::erase_if(planned, [](const auto& one) { return !one.varied.empty(); });
    for (auto& one: planned) one.trial.base = base;
    return planned;
}

// An output as Arbor's probes read it: they have no nonspecific current, only the total.
double as_probed(const neuron::trial& t, const std::vector<double>& values, neuron::sample_place at) {
    const auto value = [&](std::size_t output) { return values[position_in(t, at.sample, output, at.sweep)]; };
    if (!t.outputs[at.output].is_current()) return value(at.output);
    double sum = 0;
    for (std::size_t o = 0; o < t.outputs.size(); ++o) {
        const bool is_part =
            t.outputs[at.output].what == neuron::output::role::nonspecific && t.outputs[o].is_current();
        if (o == at.output || is_part) sum += from_neuron_current * value(o);
    }
    return sum;
}

// Where a trial's sides differ.
struct lead {
    const neuron::trial* trial = nullptr;
    neuron::moment when = {};
    neuron::sample_place place = {};
    double scale = 0; // what the rules measure the difference against, as probed
    double size = 0;  // the difference over that, and 1 at most
};

double share_of(double gap, double scale) { return std::isfinite(gap) ? std::min(1.0, std::abs(gap) / scale) : 1; }

// The worst sample of each of the phases that differ most.
std::vector<lead> leads_in(const std::vector<neuron::comparison>& compared) {
    constexpr std::size_t most_leads = 4;
    std::vector<lead> leads;
    for (const auto& c: compared) {
        if (c.verdict != neuron::agreement::differs && c.verdict != neuron::agreement::unsettled) continue;
        const auto& t = c.plan.trial;
        const auto moments = moments_of(t);
        std::vector<lead> by_phase(t.phases.size());
        for (std::size_t at = 0; at < c.original.size(); ++at) {
            const neuron::sample_place place{at / t.sweeps.size() / t.outputs.size(),
                                             at / t.sweeps.size() % t.outputs.size(), at % t.sweeps.size()};
            const double scale = as_probed(t, c.scale, place),
                         size = share_of(as_probed(t, c.difference, place), scale);
            auto& worst = by_phase[moments[place.sample].phase];
            if (std::isfinite(c.original[at]) && size > worst.size)
                worst = {&t, moments[place.sample], place, scale, size};
        }
        std::ranges::copy_if(by_phase, std::back_inserter(leads), [](const lead& l) { return l.size > 0; });
    }
    std::ranges::stable_sort(leads, std::greater{}, &lead::size);
    leads.resize(std::min(leads.size(), most_leads));
    return leads;
}

// The runs are those of each refinement.
dt_series as_steps_vanish(const neuron::trial& t, std::span<const neuron::recording> runs, neuron::sample_place at) {
    dt_series series;
    for (std::size_t k = 0; k < runs.size(); ++k)
        series.add(1.0 / excerpt_refinements[k], as_probed(t, runs[k].values, at));
    return series;
}

// A sample of an excerpt at which the port is clearly not its original.
struct telling_sample {
    const excerpt* piece = nullptr;
    neuron::output output = {};
    double time = 0; // [ms]
    double original = 0, port = 0;
    double slope = 0; // [1/ms] of the original
    double tolerance = 0;
    double most_error = 0; // that a simulation may add, to the port or to a faithful one
    double merit = 0;
};

std::optional<telling_sample> best_sample(const neuron::pairing& pair, const excerpt& piece, const lead& from,
                                          std::span<const neuron::recording> original) {
    if (std::ranges::any_of(original, [](const auto& run) { return !run.failure.empty(); })) return {};
    std::vector<neuron::recording> port;
    for (int refinement: excerpt_refinements) port.push_back(pair.run_port(piece.trial(refinement)));
    const auto t = piece.trial(excerpt_refinements.back());
    const auto moments = moments_of(t);
    const auto scales = neuron::scales_of(t, original.back().values);
    const auto output = from.place.output;
    std::optional<telling_sample> best;
    for (std::size_t k = 1; k < moments.size(); ++k) {
        if (moments[k - 1].phase + 1 < t.phases.size()) continue;
        const auto there = as_steps_vanish(t, original, {k, output}), here = as_steps_vanish(t, port, {k, output});
        const double scale = std::max(from.scale, as_probed(t, scales, {k, output}));
        const bool is_finite = std::isfinite(here.limit());
        const double gap = is_finite ? std::abs(here.limit() - there.limit()) : scale;
        // Half the gap, unless a port that the rules accept may be further off.
        const double tolerance = std::max(gap / 2, pair.original().mapping.tolerance * scale);
        const double most_error = error_share * (gap - tolerance);
        if (!(there.doubt() < most_error) || (is_finite && here.doubt() > most_error)) continue;
        const double merit = share_of(gap, scale) / static_cast<double>(t.phases.size());
        if (best && merit <= best->merit) continue;
        const double slope = (there.limit() - as_steps_vanish(t, original, {k - 1, output}).limit()) /
                             (moments[k].time - moments[k - 1].time);
        best = {&piece,        t.outputs[output], piece.time_of(moments[k]),
                there.limit(), here.limit(),      slope,
                tolerance,     most_error,        merit};
    }
    return best;
}

std::optional<plan> plan_for(const telling_sample& at, double dt_ms) {
    auto m = at.piece->in_arbor(at.time, dt_ms);
    const auto r = at.piece->read(at.output, m);
    if (!r) return {};
    auto port = r->of(m, "port", "in the port");
    if (const double flux = at.piece->flux_in(*r, m); flux != 0) {
        port.offset -= flux;
        port.remark = "Without the current of the open channel.";
    }
    return plan{.claim =
                    "It must do what its original does. That number comes from NEURON, in the limit of small steps.",
                .quantity = r->name,
                .unit = r->unit,
                .criterion = criterion::near,
                .sides = {port, {"original", "in NEURON", {}, at.original}},
                .tolerance = at.tolerance,
                .judges_last_sample = true,
                .stride = m.steps - 1};
}

// With steps so short that the cell gives the port's own limit, which also shows that it repeats the excerpt. A
// faithful port may move where this one does not, so they must be short for the original's pace too.
std::optional<plan> converged_plan(const subject& s, const telling_sample& at, double& steps_left) {
    constexpr double free_steps = 16384, shortest_free_step = 1.0 / 4096; // Arbor takes them in no time; [ms]
    double dt = excerpt::longest_step;
    while (2 * at.time / dt <= free_steps && dt > shortest_free_step) dt /= 2;
    while (std::abs(at.slope) * dt > at.most_error) dt /= 2;
    while (at.time / dt < std::min<double>(longest_run, steps_left)) {
        steps_left -= at.time / dt;
        auto p = plan_for(at, dt);
        if (!p) break;
        const double value = predicted_trace(s, *p).back();
        if (std::isfinite(at.port) ? std::abs(value - at.port) <= at.most_error : !std::isfinite(value)) return p;
        dt /= 4;
    }
    return {};
}

std::optional<plan> number_of_original(const neuron::pairing& pair, const conditions& under, neuron::stepping steps) {
    const auto compared = compare_in_limit(pair, trials_under(pair, under, steps));
    std::vector<std::pair<excerpt, lead>> pieces;
    std::vector<neuron::trial> batch;
    for (const auto& from: leads_in(compared)) {
        for (std::size_t phases: {0, 1, 2, 3, 6}) {
            const auto piece = excerpt::of(pair, *from.trial, from.place.sweep, from.when, phases, steps);
            if (!piece) continue;
            pieces.emplace_back(*piece, from);
            for (int refinement: excerpt_refinements) batch.push_back(piece->trial(refinement));
        }
    }
    const auto runs = pair.run_original(batch);
    std::vector<telling_sample> samples;
    for (std::size_t k = 0; k < pieces.size(); ++k) {
        const auto own_runs = std::span(runs).subspan(k * excerpt_refinements.size(), excerpt_refinements.size());
        if (const auto best = best_sample(pair, pieces[k].first, pieces[k].second, own_runs)) samples.push_back(*best);
    }
    std::ranges::stable_sort(samples, std::greater{}, &telling_sample::merit);
    double steps_left = 4.0 * longest_run; // a few seconds on the host
    for (const auto& at: samples) {
        if (auto p = converged_plan(pair.port(), at, steps_left)) return p;
    }
    return {};
}

} // namespace

bool is_about_neuron(std::string_view rule) { return rule.starts_with("neuron."); }

bool has_number_from_neuron(std::string_view rule, const std::optional<evidence>& facts) {
    return is_about_defaults(rule) || (facts && facts->under.measured());
}

plan_or_obstacle against_neuron(subject& s, std::string_view rule, const std::optional<evidence>& facts) {
    if (!s.references().original || s.references().original->obstacle) return {{}, "Its original cannot be run."};
    const auto& original = *s.references().original;
    if (is_about_defaults(rule)) return defaults_of_original(s);
    const neuron::pairing pair(s, original);
    for (auto steps: {neuron::stepping::graded, neuron::stepping::even}) {
        if (steps == neuron::stepping::graded && original.is.needs_even_steps) continue;
        if (auto p = number_of_original(pair, facts.value().under, steps)) return {std::move(p)};
    }
    return {{}, "In no experiment that Arbor can repeat on one cell does the port clearly differ from NEURON."};
}

} // namespace mechcheck::suites::witness
