// Waivers and folding, on made-up results.

#include "harness/check/folding.hpp"
#include "harness/check/waivers.hpp"
#include "tests/helpers/unit_test.hpp"

namespace mechcheck::harness {
namespace {

using suites::obstacle;
using suites::status;
using statuses = std::vector<status>;

judged_result judged(const std::string& id, const suites::outcome& found, std::optional<std::size_t> cause = {}) {
    const auto& rule = *std::ranges::find(suites::all_rules(), id, &suites::rule::id);
    return {reports::result_of(rule, found), found.clues, found.omission, cause, cause ? "It is gone" : ""};
}

std::vector<reports::result> concluded(std::vector<judged_result> all, const std::vector<waiver>& waivers = {}) {
    waiver_book(waivers).apply("a", "a", all);
    return fold(std::move(all));
}

statuses statuses_of(const std::vector<reports::result>& results) {
    statuses all;
    for (const auto& r: results) all.push_back(r.status);
    return all;
}

std::vector<judged_result> two_blocked_rules() {
    const auto cut_short = blocked(obstacle::died, "It died.");
    return {judged("runtime.crash", blocking(obstacle::died, suites::fail("It crashed."))),
            judged("ion.index", cut_short), judged("ion.weight", cut_short)};
}

TEST(folding, names_the_root_of_a_chain_and_leaves_an_independent_fault) {
    const auto found = suites::fail("Wrong.");
    const std::vector all{judged("company.flux", found), judged("company.positive", found, 0),
                          judged("trajectory.clamp", found, 1), judged("dynamics.passive", found)};
    const auto results = concluded(all, {{"a", "company.flux", "known", "c:1"}});
    EXPECT_EQ(statuses_of(results), (statuses{status::waived, status::skip, status::skip, status::fail}));
    EXPECT_EQ(results[2].cause, "company.flux");
    EXPECT_EQ(results[2].folded_status, status::fail);
}

TEST(folding, tells_once_of_the_rules_that_a_waived_failure_blocks) {
    EXPECT_EQ(statuses_of(concluded(two_blocked_rules())), (statuses{status::fail, status::skip, status::skip}));
    const auto results = concluded(two_blocked_rules(), {{"a", "runtime.crash", "known", "c:1"}});
    EXPECT_EQ(statuses_of(results), (statuses{status::waived, status::warn, status::skip}));
    EXPECT_TRUE(mentions(results[1].message, "ion.weight"));
    EXPECT_EQ(results[2].cause, "ion.index");
    EXPECT_EQ(statuses_of(concluded(two_blocked_rules(), {{"a", "runtime.crash", "known", "c:1", {}, true}})),
              (statuses{status::waived, status::skip, status::skip}));
}

TEST(waivers, hold_a_finding_and_its_symptoms_to_their_limit) {
    const auto off_by = [](double share) { return with_difference(suites::fail("It differs."), share); };
    const std::vector all{judged("neuron.response", off_by(0.01)), judged("neuron.parameters", off_by(0.03), 0)};
    const auto up_to = [&](double limit) { return concluded(all, {{"a", "neuron.response", "known", "c:1", limit}}); };
    EXPECT_EQ(statuses_of(up_to(0.05)), (statuses{status::waived, status::skip}));
    EXPECT_EQ(statuses_of(up_to(0.02)), (statuses{status::waived, status::fail}));
    EXPECT_EQ(statuses_of(up_to(0.005)), (statuses{status::fail, status::skip}));
    EXPECT_TRUE(mentions(up_to(0.005)[0].message, "accepts a difference of 0.005, and this one is 0.01"));
}

TEST(waivers, are_idle_only_if_their_rules_ran_and_passed) {
    scanned_catalogue catalogue;
    catalogue.mechanisms = {{0, "a"}};
    const std::vector<waiver> waivers{{"a", "ion.index", "passed", "c:1"},
                                      {"a", "memory", "not selected", "c:2"},
                                      {"a", "source.unset", "no source given", "c:3"},
                                      {"a", "linearity.state", "does not apply", "c:4"}};
    std::vector all{judged("ion.index", suites::pass()), judged("source.unset", suites::not_asked("No source.")),
                    judged("linearity.state", suites::skip("Not linear."))};
    waiver_book book(waivers);
    book.apply("a", "a", all);
    const auto warnings = book.idle_waivers({catalogue});
    ASSERT_EQ(warnings.size(), 1U);
    EXPECT_TRUE(mentions(warnings[0], "c:1"));
}

} // namespace
} // namespace mechcheck::harness
