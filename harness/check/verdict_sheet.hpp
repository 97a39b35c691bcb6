#pragma once

// How far one interface of a mechanism has come through its rules, and who answers for a worker's death.

#include <map>
#include <span>

#include "harness/check/plan.hpp"
#include "harness/workers/worker_failure.hpp"

namespace mechcheck::harness {

struct verdict {
    suites::outcomes found;
    std::vector<const suites::rule*> rules_to_rerun; // that give them again; empty if it takes a whole check
};

class verdict_sheet {
public:
    explicit verdict_sheet(interface_plan);

    // What a new worker has to do, in order: rules, and then extras if there are any.
    std::span<const suites::rule* const> open_rules() const { return std::span(plan_.rules).subspan(next_); }
    const extras& open_extras() const { return plan_.gathers; }
    bool is_complete() const;

    // The first open rule has returned.
    void settle(const suites::outcomes&);
    void settle_extras() { plan_.gathers = {}; }

    // Fails the rule that owns a fault, whatever was running. False if that rule is not on the sheet.
    bool blame(const suites::rule& owner, const suites::outcome& finding);

    // Settles what the dead worker was doing, and whatever is not worth another one.
    void recover(const worker_failure&);
    void give_up_unread(const std::string& why);

    // Empty unless the interface turned out to be beyond emulation. It then has no passes.
    const std::string& why_not_run() const { return why_not_run_; }

    const verdict* find(const suites::rule&) const;

private:
    const suites::rule* running() const { return open_rules().empty() ? nullptr : open_rules().front(); }
    void give_up_emulating(const worker_failure&);
    void settle_the_rest(const suites::outcome&);

    interface_plan plan_;
    std::size_t next_ = 0;
    std::map<const suites::rule*, verdict> verdicts_;
    std::string why_not_run_;
};

} // namespace mechcheck::harness
