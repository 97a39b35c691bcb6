#include "suites/experiments/recording.hpp"

#include <fmt/format.h>

#include "suites/clamp/contracts.hpp"
#include "suites/experiments/comparison.hpp"
#include "support/wording.hpp"

namespace mechcheck::suites {
namespace {

using probe_kind = single_cv::probe::kind;

protocol with_every_probe(const subject& s, protocol p) {
    if (!p.probes.empty()) return p;
    p.probes = {{probe_kind::voltage}, {probe_kind::current}};
    for (std::size_t n = 0; n < p.probed().ions.size(); ++n) {
        for (auto what: {probe_kind::ion_current, probe_kind::internal, probe_kind::external, probe_kind::diffusive,
                         probe_kind::reversal})
            p.probes.push_back({what, n});
    }
    for (std::size_t v = 0; v < s.info().states.size(); ++v) p.probes.push_back({probe_kind::state, v});
    return p;
}

} // namespace

recording::recording(subject& s, suites::protocol given):
    subject_(s), protocol_(with_every_probe(s, std::move(given))) {
    if (protocol_.steps < 1 || !protocol_.stretches.empty())
        throw std::logic_error("a recording needs steps of one length");
    call_in_every_layout(s); // shows whether the host needs its audit
    traces_ = audited_host(s, protocol_).record();
}

single_cv::probe recording::probe_of(const std::string& name) const {
    const auto found = probe_named(subject_.info(), protocol_.probed(), name);
    if (!found || std::ranges::count(protocol_.probes, *found) == 0) throw std::logic_error("no probe reads " + name);
    return *found;
}

std::vector<double> recording::operator[](const std::string& name) const {
    return traces_.series(std::ranges::find(protocol_.probes, probe_of(name)) - protocol_.probes.begin(),
                          protocol_.measured);
}

support::curve recording::curve(const std::string& name, std::string label) const {
    constexpr std::size_t most_points = 400;
    const auto values = (*this)[name];
    support::curve drawn{std::move(label), {}, {}};
    for (std::size_t k = 0; k < values.size(); k += 1 + values.size() / most_points) {
        drawn.x.push_back(time_of(k));
        drawn.y.push_back(values[k]);
    }
    return drawn;
}

evidence recording::evidence_at(const std::string& name, std::size_t sample, claim broken,
                                std::optional<double> expected) const {
    const auto where = probe_of(name);
    const auto field = field_of(where);
    const std::string unit(field ? unit_of(*field)
                           : where.what == probe_kind::state
                               ? std::string_view(subject_.info().states[where.index].unit)
                           : where.what == probe_kind::voltage ? "mV"
                                                               : "A/m²");
    const auto& c = protocol_.probed();
    const bool has_company =
        std::ranges::any_of(c.ions, [](const auto& ion) { return ion.channel > 0 || ion.has_nernst; }) ||
        subject_.info().kind == abi::kind::reversal_potential;
    const auto kind = !c.is_held ? experiment::free_cell : has_company ? experiment::company : experiment::clamp;
    return {{name, unit},
            broken,
            (*this)[name][sample],
            expected,
            conditions_of(subject_, protocol_, protocol_.measured, traces_.times.back(), kind)};
}

outcome expect_within(const recording& run, const std::string& name, bounds allowed) {
    const auto values = run[name];
    for (std::size_t k = 0; k < values.size(); ++k) {
        const double x = values[k], limit = x < allowed.low ? allowed.low : allowed.high;
        const bool is_early = run.time_of(k) < allowed.from - run.protocol().dt / 2;
        if (std::isfinite(x) && (is_early || (x >= allowed.low && x <= allowed.high))) continue;
        auto facts = run.evidence_at(name, k, claim::finite);
        std::string demand = "finite";
        if (std::isfinite(x)) {
            facts = run.evidence_at(name, k, x < limit ? claim::at_least : claim::at_most, limit);
            facts.holds_from = allowed.from;
            demand = (x < limit ? "at least " : "at most ") + amount(limit, facts.what.unit);
        }
        const auto& c = run.protocol().probed();
        return about(name, fail(facts,
                                fmt::format("On a cell of {} at {}, {} after {}, where it must be {}.",
                                            amount(c.area, "µm²"), amount(c.temperature, "°C"), describe_effect(facts),
                                            duration(run.time_of(k)), demand),
                                support::plot{"t [ms]", axis_label(name, facts.what.unit), {run.curve(name, name)}}));
    }
    return pass();
}

outcome expect_close(const recording& first, const recording& second, const std::string& name, double tolerance,
                     const side_names& names) {
    const auto a = first[name], b = second[name];
    if (a.size() != b.size()) throw std::logic_error("traces that are compared need samples at the same times");
    if (!differ(a, b, tolerance)) return pass();
    const widest_gap worst(a, b);
    auto facts = first.evidence_at(name, worst.at, claim::equal, b[worst.at]);
    facts.expected_under = second.evidence_at(name, worst.at, claim::equal).under;
    facts.holds_from = 0;
    facts.tolerance = tolerance;
    const auto values = contrast(a[worst.at], b[worst.at], facts.what.unit);
    const auto found = fail(facts,
                            fmt::format("After {}, {} is {} {}, and {} {}.", duration(first.time_of(worst.at)), name,
                                        values.first, names.first, values.second, names.second),
                            support::plot{"t [ms]",
                                          axis_label(name, facts.what.unit),
                                          {first.curve(name, names.first), second.curve(name, names.second)},
                                          true});
    return about(name, with_difference(found, worst.size / std::max(peak_of(a), peak_of(b))));
}

} // namespace mechcheck::suites
