#include "harness/check/waivers.hpp"

#include <fmt/format.h>

#include "harness/options/selection.hpp"
#include "support/wording.hpp"

namespace mechcheck::harness {
namespace {

std::string why_not_accepted(const waiver& w, const reports::result& r) {
    const auto found = r.difference ? "this one is " + amount(*r.difference, "", 3) : "this finding has no size";
    return fmt::format("\nThe waiver at {} accepts a difference of {:g}, and {}.", w.place, w.max_difference.value(),
                       found);
}

} // namespace

void waiver_book::apply(const std::string& name, const std::string& declared_name, std::vector<judged_result>& all) {
    for (auto& judged: all) {
        auto& r = judged.result;
        judged_.insert({name, r.rule});
        std::string refusals;
        for (const auto& w: waivers_) {
            if (!w.covers(name, r.rule) && !w.covers(declared_name, r.rule)) continue;
            if (r.is_finding() || judged.omission != suites::omission::none) needed_.insert(&w);
            else (r.status == suites::status::pass ? tested_ : untested_).insert(&w);
            if (!r.is_finding() || judged.waiver) continue;
            if (w.accepts(r.difference)) judged.waiver = &w;
            else refusals += why_not_accepted(w, r);
        }
        if (!judged.waiver) r.message += refusals;
        else {
            r.status = suites::status::waived;
            r.waiver = judged.waiver->reason;
        }
    }
}

bool waiver_book::covers_unselected(const waiver& w, const std::vector<scanned_catalogue>& catalogues) const {
    const auto is_open = [&](const std::string& name, const suites::rule& r) {
        return w.covers(name, r.id) && !judged_.contains({name, std::string(r.id)});
    };
    for (const auto& r: suites::all_rules()) {
        if (r.run_on_catalogue && is_open("", r)) return true;
        for (const auto& catalogue: catalogues) {
            const auto is_left_out = [&](const auto& m) { return is_open(m.name, r); };
            const auto& build = catalogue.facts.build;
            if (r.run && (std::ranges::any_of(catalogue.mechanisms, is_left_out) ||
                          (build && std::ranges::any_of(build->unbuilt, is_left_out))))
                return true;
        }
    }
    return false;
}

std::vector<std::string> waiver_book::idle_waivers(const std::vector<scanned_catalogue>& catalogues) const {
    std::vector<std::string> warnings;
    for (const auto& w: waivers_) {
        const bool never_ran = untested_.contains(&w) && !tested_.contains(&w);
        if (needed_.contains(&w) || never_ran || covers_unselected(w, catalogues)) continue;
        const bool names_a_rule =
            std::ranges::any_of(suites::all_rules(), [&](const auto& r) { return matches_rule(w.rule, r.id); });
        warnings.push_back(fmt::format("{}: the waiver of {} for {} matches no finding.{}", w.place, w.rule,
                                       w.mechanism,
                                       names_a_rule ? "" : " There is no such rule." + suggest_rule(w.rule)));
    }
    return warnings;
}

} // namespace mechcheck::harness
