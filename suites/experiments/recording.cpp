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

recording::recording(subject& s, protocol given): subject_(s), protocol_(with_every_probe(s, std::move(given))) {
    call_in_every_layout(s); // shows whether the host needs its audit
    traces_ = audited_host(s, protocol_).record();
    if (traces_.times.empty()) throw std::logic_error("a protocol needs steps");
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
                                std::optional<double> expected, experiment kind) const {
    const auto where = probe_of(name);
    const auto field = field_of(where);
    const std::string unit(field ? unit_of(*field)
                           : where.what == probe_kind::state
                               ? std::string_view(subject_.info().states[where.index].unit)
                           : where.what == probe_kind::voltage ? "mV"
                                                               : "A/m²");
    return {{name, unit},
            broken,
            (*this)[name][sample],
            expected,
            conditions_of(subject_, protocol_, protocol_.measured, time_of(sample),
                          protocol_.probed().is_held ? kind : experiment::free_cell)};
}

outcome expect(const recording& run, const std::string& name, claim wanted, double limit) {
    const auto values = run[name];
    const auto broken = std::ranges::find_if(values, [&](double x) {
        return !std::isfinite(x) || (wanted == claim::at_most && x > limit) ||
               (wanted == claim::not_negative && x < 0) || (wanted == claim::positive && x <= 0);
    });
    if (broken == values.end()) return pass();
    const auto sample = static_cast<std::size_t>(broken - values.begin());
    const auto facts = std::isfinite(*broken) ? run.evidence_at(name, sample, wanted, limit)
                                              : run.evidence_at(name, sample, claim::finite);
    const auto demand = facts.claim == claim::finite     ? "be finite"
                        : facts.claim == claim::positive ? "be positive"
                        : facts.claim == claim::at_most  ? "not exceed " + amount(limit, facts.what.unit)
                                                         : "not be negative";
    return about(name, fail(facts,
                            fmt::format("After {}, {}, where it must {}.\n{}", duration(run.time_of(sample)),
                                        describe_effect(facts), demand, describe(facts.under)),
                            support::plot{"t [ms]", axis_label(name, facts.what.unit), {run.curve(name, name)}}));
}

outcome expect_close(const recording& first, const recording& second, const std::string& name, double tolerance,
                     const side_names& names) {
    const auto a = first[name], b = second[name];
    if (a.size() != b.size()) throw std::logic_error("traces that are compared need samples at the same times");
    if (!differ(a, b, tolerance)) return pass();
    const widest_gap worst(a, b);
    // The conditions reach to the end, since the claim is about the whole trace and its peak.
    auto facts = first.evidence_at(name, a.size() - 1, claim::equal, b[worst.at]);
    facts.observed = a[worst.at];
    facts.expected_under = second.evidence_at(name, b.size() - 1, claim::equal).under;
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
