#include "reports/results/difference.hpp"

#include <cmath>
#include <utility>

#include <fmt/format.h>

#include "reports/results/curve_changes.hpp"
#include "reports/text/escaping.hpp"
#include "reports/text/metadata_text.hpp"
#include "suites/rule.hpp"
#include "support/wording.hpp"

namespace mechcheck::reports {
namespace {

using area = change::area;

std::string without_spaces(std::string text) {
    std::erase(text, ' ');
    return text;
}

class interface_comparison {
public:
    interface_comparison(const mechanism_report& before, const mechanism_report& after):
        old_(*before.info), new_(*after.info), same_release_(!intersection(before.releases, after.releases).empty()) {
        for (const auto* side: {&before, &after})
            both_flag_reads_ = both_flag_reads_ && traits(side->releases.back()).has_lean_ions;
    }

    std::vector<change> run() {
        if (old_.kind != new_.kind)
            note(true,
                 fmt::format("It was a {} mechanism and is now a {} one.", to_string(old_.kind), to_string(new_.kind)));
        if (old_.coalesces() != new_.coalesces())
            note(same_release_, fmt::format("It is {} declared linear.", new_.coalesces() ? "now" : "no longer"));
        if (old_.has_post_events != new_.has_post_events)
            note(true, fmt::format("It {} has post events.", new_.has_post_events ? "now" : "no longer"));
        for (auto side: {abi::backend::cpu, abi::backend::gpu}) {
            const bool had = old_.interface(side).has_value();
            if (had != new_.interface(side).has_value())
                note(had, fmt::format("The {} interface was {}.", to_string(side), had ? "removed" : "added"));
        }
        compare_table("global", old_.globals, new_.globals, &interface_comparison::compare_field);
        compare_table("parameter", old_.parameters, new_.parameters, &interface_comparison::compare_field);
        compare_table("state variable", old_.states, new_.states, &interface_comparison::compare_field);
        compare_table("ion", old_.ions, new_.ions, &interface_comparison::compare_ion);
        compare_table<abi::random_variable_info>("random variable", old_.random_variables, new_.random_variables,
                                                 nullptr);
        return std::move(changes_);
    }

private:
    void note(bool is_regression, std::string message) {
        changes_.push_back({area::interface, is_regression, std::move(message)});
    }

    template <typename Entry>
    void compare_table(const char* what, const std::vector<Entry>& before, const std::vector<Entry>& after,
                       void (interface_comparison::*compare)(const Entry&, const Entry&)) {
        for (const auto& entry: before) {
            const auto k = index_of(after, entry.name);
            if (!k) note(true, fmt::format("The {} {} was removed.", what, entry.name));
            else if (compare) (this->*compare)(entry, after[*k]);
        }
        for (const auto& entry: after) {
            if (!index_of(before, entry.name)) note(false, fmt::format("The {} {} was added.", what, entry.name));
        }
    }

    void compare_field(const abi::field_info& before, const abi::field_info& after) {
        const double a = before.default_value, b = after.default_value;
        if (!(std::abs(a - b) <= 1e-14 * std::abs(a)) && !(std::isnan(a) && std::isnan(b))) {
            note(!std::isnan(a), fmt::format("The default of {} changed from {} to {}.", after.name, a, b));
        }
        // Arbor never converts units, so giving a field its first one changes nothing for a model.
        if (without_spaces(before.unit) != without_spaces(after.unit)) {
            note(!before.unit.empty(),
                 fmt::format("The unit of {} changed from '{}' to '{}'.", after.name, before.unit, after.unit));
        }
        if (const auto was = describe_range(before), is = describe_range(after); was != is) {
            const bool narrower = !is.empty() && (after.low > before.low || after.high < before.high);
            note(narrower, fmt::format("The range of {} changed from {} to {}.", after.name,
                                       was.empty() ? "any value" : was, is.empty() ? "any value" : is));
        }
    }

    void compare_ion(const abi::ion_info& before, const abi::ion_info& after) {
        const auto comparable = [&](abi::ion_info ion) {
            if (!both_flag_reads_) ion.reads_internal = ion.reads_external = false;
            if (!same_release_ && ion.writes_reversal) ion.reads_reversal = false;
            return describe_use(ion);
        };
        if (comparable(before) != comparable(after)) {
            note(true, fmt::format("Its use of {} changed from \"{}\" to \"{}\".", after.name, comparable(before),
                                   comparable(after)));
        }
    }

    const abi::mechanism_info &old_, &new_;
    bool same_release_;
    bool both_flag_reads_ = true;
    std::vector<change> changes_;
};

speed_comparison judged(abi::callback which, double old_ns, double new_ns, const benches::estimate& ratio) {
    return {which, old_ns, new_ns, ratio, judge_ratio(ratio)};
}

// A rule's findings come gravest first, so the nth of one side answers to the nth of the other.
const result* counterpart_of(const result& now, const std::vector<result>& after, const std::vector<result>& before) {
    const auto is_of_rule = [&](const result& r) { return r.title() == now.title(); };
    auto earlier = std::count_if(after.data(), &now, is_of_rule);
    const auto found = std::ranges::find_if(
        before, [&](const result& r) { return r.rule == now.rule && r.backend == now.backend && earlier-- == 0; });
    return found == before.end() ? nullptr : &*found;
}

bool is_of_repeatability(const result& r) {
    using suites::operator""_rule;
    return r.rule == "runtime.repeatable"_rule.id() && r.backend == abi::backend::cpu;
}

bool is_erratic(const mechanism_report& m) {
    return std::ranges::any_of(m.results, [](const result& r) {
        const auto found = r.cause.empty() ? r.status : r.folded_status;
        return is_of_repeatability(r) && !r.is_unchecked && (found == status::fail || found == status::waived);
    });
}

bool is_shown_to_repeat(const mechanism_report& m) {
    return std::ranges::any_of(m.results,
                               [](const result& r) { return is_of_repeatability(r) && r.status == status::pass; });
}

bool is_negligible(double old_ns, double new_ns) { return std::max(old_ns, new_ns) < benches::negligible_ns; }

} // namespace

std::vector<change> interface_changes(const mechanism_report& before, const mechanism_report& after) {
    if (!before.info || !after.info || before.releases.empty() || after.releases.empty()) return {};
    return interface_comparison(before, after).run();
}

std::vector<change> finding_changes(const std::vector<result>& before, const std::vector<result>& after,
                                    bool is_new_mechanism, bool strict) {
    std::vector<change> changes;
    for (const auto& now: after) {
        const auto* was = counterpart_of(now, after, before);
        const bool was_checked = std::ranges::any_of(
            before, [&](const result& r) { return r.rule == now.rule && r.backend == now.backend; });
        // What the GPU shows for the first time is no news if the CPU showed it before.
        if (const auto other = std::ranges::find(before, now.rule, &result::rule);
            !was_checked && other != before.end())
            was = &*other;
        const auto old_status = was ? was->status : status::pass;
        const bool is_worse =
            (now.status == status::fail && old_status != status::fail && old_status != status::waived) ||
            (now.status == status::warn && (old_status == status::pass || old_status == status::skip));
        if (is_worse) {
            const bool counts = was_checked || is_new_mechanism;
            changes.push_back(
                {area::finding, counts && (strict || now.status == status::fail),
                 fmt::format("{} {} of {}: {}", counts ? "New" : "Not checked before, a",
                             now.status == status::fail ? "failure" : "warning", now.title(), now.message),
                 now.plot});
        }
        if (was_checked && was && was->is_finding() && now.status == status::pass)
            changes.push_back({area::finding, false, "Fixed: " + now.title() + '.'});
    }
    return changes;
}

std::string set_aside_revised(const std::vector<result>& before, std::vector<result>& after, int older_revision) {
    std::vector<std::string> titles;
    const auto all = std::exchange(after, {});
    const auto is_comparable = [&](const result& now) {
        const auto* was = counterpart_of(now, all, before);
        const auto old_status = was ? was->status : status::skip;
        if (old_status == now.status || (!now.is_finding() && (!was || !was->is_finding()))) return true;
        const auto rule = std::ranges::find(suites::all_rules(), now.rule, &suites::rule::id);
        const bool is_as_strict = rule != suites::all_rules().end() && rule->stricter_since <= older_revision;
        return old_status == status::pass && is_as_strict && !now.is_unchecked;
    };
    for (const auto& now: all) {
        if (is_comparable(now)) after.push_back(now);
        else suites::unite(titles, {now.title()});
    }
    if (titles.empty()) return {};
    return fmt::format("The record was made with other rules, so the findings of {} were not compared.",
                       listing(titles));
}

void compare_behaviours(const mechanism_report& before, const mechanism_report& after, double tolerance,
                        mechanism_comparison& into) {
    if (!before.behaviour) {
        into.not_compared.emplace_back("The old build cannot be run, so its behaviour was not compared.");
        return;
    }
    if (!after.behaviour) {
        into.changes.push_back({area::behaviour, true, "The new build cannot be run."});
        return;
    }
    const auto &was = *before.behaviour, &now = *after.behaviour;
    const bool has_no_fixed_traces = was.reads_unset_memory || now.reads_unset_memory || is_erratic(before) ||
                                     (is_erratic(after) && !is_shown_to_repeat(before));
    if (has_no_fixed_traces) {
        into.not_compared.emplace_back(
            "Its results depend on unset memory or on chance, so its behaviour cannot be compared.");
        return;
    }
    if (const auto found = compare_behaviour(was, now, tolerance, {"before", "now"}))
        into.changes.push_back({area::behaviour, !found->is_repair, found->message, found->plot});
    if (is_erratic(after))
        into.not_compared.emplace_back(
            "Its results now depend on unset memory or on chance, so its curves cannot be compared.");
    else explain_by_curves(before, after, into);
    if (auto gaps = describe_gaps(was, now); !gaps.empty()) into.not_compared.push_back(std::move(gaps));
}

std::vector<speed_comparison> stored_speeds(const mechanism_report& before, const mechanism_report& after) {
    std::vector<speed_comparison> speeds;
    for (const auto& now: after.timings) {
        const auto was = std::ranges::find(before.timings, now.callback, &benches::callback_timing::callback);
        if (was == before.timings.end() || is_negligible(was->nanoseconds.value, now.nanoseconds.value)) continue;
        const auto &a = was->nanoseconds, &b = now.nanoseconds;
        speeds.push_back(judged(now.callback, a.value, b.value, {b.value / a.value, b.low / a.high, b.high / a.low}));
    }
    return speeds;
}

std::vector<speed_comparison> paired_speeds(const std::vector<benches::paired_samples>& all, std::size_t comparisons) {
    std::vector<speed_comparison> speeds;
    for (const auto& samples: all) {
        const double old_ns = benches::median(samples.old_ns), new_ns = benches::median(samples.new_ns);
        if (!is_negligible(old_ns, new_ns))
            speeds.push_back(judged(samples.callback, old_ns, new_ns, time_ratio(samples, comparisons)));
    }
    return speeds;
}

std::vector<change> speed_changes(const std::vector<speed_comparison>& speeds, std::optional<double> max_slowdown) {
    std::vector<change> changes;
    for (const auto& s: speeds) {
        if (!max_slowdown || !(s.ratio.low > 1) || s.ratio.value <= 1 + *max_slowdown) continue;
        changes.push_back({area::speed, true,
                           fmt::format("{} is slower: {}, from {} to {} ns.", to_string(s.callback),
                                       describe_ratio(s.ratio), three_digits(s.old_ns), three_digits(s.new_ns))});
    }
    return changes;
}

} // namespace mechcheck::reports
