#include "harness/check/verdict_sheet.hpp"

#include <cmath>

#include <fmt/format.h>

#include "harness/loading/gpu_access.hpp"

namespace mechcheck::harness {
namespace {

using suites::fatal_fault;
using suites::obstacle;

suites::outcome as_finding(const worker_failure& end) {
    const suites::evidence facts{.what = {.name = "", .callback = end.callback},
                                 .claim = suites::claim::returns,
                                 .observed = std::nan(""),
                                 .under = suites::conditions(end.conditions)};
    const auto found = blocking(obstacle::died, fail(facts, end.message));
    return end.what == fatal_fault::crash && end.callback ? about(std::string(to_string(*end.callback)), found) : found;
}

// Every further rule would meet it too, and the first two would cost their full limit each time.
bool would_recur(fatal_fault fault) {
    return fault == fatal_fault::hang || fault == fatal_fault::runaway_allocation ||
           fault == fatal_fault::missing_instructions;
}

} // namespace

verdict_sheet::verdict_sheet(interface_plan plan): plan_(std::move(plan)) {
    // Metadata first: those results must not be lost to a hang.
    std::stable_partition(plan_.rules.begin(), plan_.rules.end(),
                          [](const auto* r) { return r->needs == suites::needs::metadata; });
}

bool verdict_sheet::is_complete() const { return !running() && !plan_.gathers.timings && !plan_.gathers.behaviour; }

void verdict_sheet::settle(const suites::outcomes& found) {
    const auto [entry, is_new] = verdicts_.try_emplace(running(), verdict{found, {running()}});
    for (const auto& one: found) {
        if (!is_new && one.is_fault()) entry->second.found.add(one);
    }
    ++next_;
}

bool verdict_sheet::blame(const suites::rule& owner, const suites::outcome& finding) {
    if (!std::ranges::count(plan_.rules, &owner)) return false;
    auto& judged = verdicts_[&owner];
    const auto failures = [&] {
        return std::ranges::count(judged.found, suites::status::fail, &suites::outcome::status);
    };
    const auto before = failures();
    judged.found.add(finding);
    if (failures() == before) return true;
    if (before == 0) judged.rules_to_rerun = {&owner};
    if (!running()) judged.rules_to_rerun.clear();
    else if (running() != &owner && !running()->only_makes_calls() && !judged.rules_to_rerun.empty())
        judged.rules_to_rerun.push_back(running());
    return true;
}

void verdict_sheet::recover(const worker_failure& end) {
    if (end.what == fatal_fault::not_emulated) return give_up_emulating(end);
    const auto& owner = owner_of(end.what);
    const auto finding = as_finding(end);
    const bool is_blamed = blame(owner, finding);
    const auto cut_short = blocked(obstacle::died, "The mechanism did not survive, so it could not be checked.");
    if (running()) settle(is_blamed ? cut_short : finding);
    else if (!is_blamed) verdicts_[&owner] = {finding, {}}; // no selected rule can take it, but it must be told
    if (would_recur(end.what)) settle_the_rest(cut_short);
    settle_extras(); // timings of a mechanism that corrupts memory would be worthless
}

void verdict_sheet::give_up_emulating(const worker_failure& end) {
    why_not_run_ = why_not_emulated(end);
    const auto not_run = suites::not_asked(fmt::format("Its GPU interface was not run: {}.", why_not_run_));
    for (auto& [rule, judged]: verdicts_) {
        if (!judged.found.gravest().is_finding()) judged.found = not_run;
    }
    settle_the_rest(not_run);
    settle_extras();
}

void verdict_sheet::give_up_unread(const std::string& why) {
    const auto& owner = owner_of(fatal_fault::unreadable_metadata);
    const auto finding = blocking(obstacle::not_callable, suites::fail(why));
    if (std::ranges::count(plan_.rules, &owner)) verdicts_[&owner] = {finding, {&owner}};
    else if (running()) settle(finding);
    settle_the_rest(blocked(obstacle::not_callable, "Its metadata cannot be read."));
    settle_extras();
}

const verdict* verdict_sheet::find(const suites::rule& r) const {
    const auto found = verdicts_.find(&r);
    return found == verdicts_.end() ? nullptr : &found->second;
}

void verdict_sheet::settle_the_rest(const suites::outcome& found) {
    while (running()) settle(found);
}

} // namespace mechcheck::harness
