#include "suites/witness/experiments.hpp"

namespace mechcheck::suites::witness {
namespace {

// Unset if Arbor's probe would not read what the recording did.
std::optional<protocol> repeated_exactly(const subject& s, const protocol& given, const reading& r) {
    auto m = in_arbor(s, given);
    m.coalesces = given.coalesces || !s.info().coalesces();
    const auto& c = m.probed();
    const bool reads_company = r.is(probe::kind::ion_current)
                                   ? c.ions[r.probes.front().first.index].channel > 0
                                   : r.is(probe::kind::current) && (c.leak > 0 || c.is_fed());
    return can_be_scripted(given) && r.can_read(m) && !reads_company ? std::optional(m) : std::nullopt;
}

} // namespace

std::optional<plan> as_it_was_run(const subject& s, const evidence& facts) {
    const auto r = reading_of(s, facts.what.name);
    const auto m = r ? repeated_exactly(s, facts.under.protocol, *r) : std::nullopt;
    if (!r || !m || !s.info().random_variables.empty()) return {};
    plan p{"In this experiment it must keep within its limit.",
           r->name,
           r->unit,
           facts.claim == claim::at_most ? criterion::at_most : criterion::at_least,
           {r->of(*m)},
           facts.expected.value()};
    if (facts.expected_under) {
        const auto other = repeated_exactly(s, facts.expected_under->protocol, *r);
        if (!other) return {};
        p = agreement("These two experiments must give the same trace.", *r, r->of(*m, "first", "in the first"),
                      r->of(*other, "second", "in the second"));
        p.tolerance = facts.tolerance;
    }
    p.stride = m->stride;
    p.skipped_samples = (single_cv::step_at(facts.holds_from.value(), m->dt) + m->stride - 1) / m->stride;
    return p;
}

} // namespace mechcheck::suites::witness
