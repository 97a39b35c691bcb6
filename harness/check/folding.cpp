#include "harness/check/folding.hpp"

#include <map>
#include <utility>

#include <fmt/format.h>

#include "harness/options/configuration.hpp"
#include "support/wording.hpp"

namespace mechcheck::harness {
namespace {

using suites::obstacle;
using suites::status;
using judged_list = std::vector<judged_result>;

// The finding that stands for this one in the report.
const judged_result& shown_for(const judged_list& all, std::size_t k) {
    while (all[k].cause && !all[k].waiver) k = *all[k].cause;
    return all[k];
}

// A waiver's limit holds for the symptoms too.
void unlink_beyond_limits(judged_list& all) {
    for (std::size_t k = 0; k < all.size(); ++k) {
        const auto* waiver = shown_for(all, k).waiver;
        if (waiver && all[k].result.difference && !waiver->accepts(all[k].result.difference)) all[k].cause.reset();
    }
}

// What a rule did not get to see may be another fault, so a waiver of the obstacle does not cover it unasked.
bool explains(const judged_result& shown, const judged_result& blocked) {
    if (shown.waiver) return blocked.clues.hides_nothing || shown.waiver->accepts_unchecked;
    return shown.result.status == status::fail ||
           (blocked.clues.hides_nothing && blocked.result.status == status::warn);
}

// A fault of the CPU's code does not block the GPU's, but one of the metadata does.
bool is_obstacle_to(const judged_result& found, const judged_result& blocked) {
    const auto what = blocked.clues.blocked_by;
    return std::ranges::count(found.clues.blocks, what) > 0 &&
           (found.result.backend == blocked.result.backend || what == obstacle::not_callable);
}

void link_to_obstacles(judged_list& all) {
    for (auto& blocked: all) {
        if (blocked.clues.blocked_by == obstacle::none || blocked.waiver) continue;
        for (std::size_t k = 0; k < all.size() && !blocked.cause; ++k) {
            if (is_obstacle_to(all[k], blocked) && explains(shown_for(all, k), blocked)) blocked.cause = k;
        }
    }
}

// Rules that met the same obstacle, which no finding explains, are told of once.
void gather_unexplained(judged_list& all) {
    std::map<std::pair<obstacle, abi::backend>, std::vector<std::size_t>> groups;
    for (std::size_t k = 0; k < all.size(); ++k) {
        if (all[k].clues.blocked_by != obstacle::none && !all[k].cause && !all[k].waiver)
            groups[{all[k].clues.blocked_by, all[k].result.backend}].push_back(k);
    }
    for (const auto& [key, members]: groups) {
        const auto head = std::ranges::max(members, {}, [&](auto k) { return all[k].result.status == status::fail; });
        std::vector<std::string> others;
        for (auto k: members) {
            if (k == head) continue;
            all[k].cause = head;
            others.push_back(all[k].result.rule);
        }
        if (!others.empty()) all[head].result.message += fmt::format("\nNor could {} be checked.", listing(others));
    }
}

} // namespace

std::vector<reports::result> fold(judged_list all) {
    unlink_beyond_limits(all);
    link_to_obstacles(all);
    gather_unexplained(all);
    std::vector<reports::result> results;
    for (std::size_t k = 0; k < all.size(); ++k) {
        auto& r = results.emplace_back(all[k].result);
        const auto& shown = shown_for(all, k);
        if (&shown == &all[k]) continue;
        r.cause = shown.result.rule;
        r.folded_status = std::exchange(r.status, status::skip);
        const auto reason = all[k].proof.empty() ? (r.folded_status == status::fail ? "Another finding tells of it"
                                                                                    : "It could not be checked")
                                                 : all[k].proof;
        r.message = fmt::format("{}; see {}.\n{}", reason, r.cause, r.message);
    }
    for (auto first = results.begin(); first != results.end();) {
        const auto end = std::find_if(first, results.end(), [&](const auto& r) { return r.title() != first->title(); });
        std::stable_sort(first, end,
                         [](const auto& a, const auto& b) { return reports::is_graver(a.status, b.status); });
        first = end;
    }
    return results;
}

} // namespace mechcheck::harness
