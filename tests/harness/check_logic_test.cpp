// The harness's own decisions, without a catalogue or a worker.

#include "harness/check/verdict_sheet.hpp"
#include "harness/options/selection.hpp"
#include "harness/workers/messages.hpp"
#include "tests/helpers/unit_test.hpp"

namespace mechcheck::harness {
namespace {

using suites::fatal_fault;
using suites::status;
using rule_list = std::vector<const suites::rule*>;
using names = std::vector<std::string>;

const suites::rule& rule_named(const std::string& id) { return *select_rules({id}, {}).front(); }

names ids_of(std::span<const suites::rule* const> rules) {
    names ids;
    for (const auto* r: rules) ids.emplace_back(r->id);
    return ids;
}

verdict_sheet sheet_for(const names& ids, extras more = {}) {
    rule_list rules;
    for (const auto& id: ids) rules.push_back(&rule_named(id));
    return verdict_sheet({rules, more});
}

const verdict& verdict_on(const verdict_sheet& sheet, const std::string& id) { return *sheet.find(rule_named(id)); }

scanned_catalogue catalogue_of(const names& mechanisms) {
    scanned_catalogue catalogue;
    for (const auto& name: mechanisms) catalogue.mechanisms.push_back({catalogue.mechanisms.size(), name});
    return catalogue;
}

TEST(selection, takes_groups_and_globs_and_leaves_out_what_is_skipped) {
    EXPECT_EQ(ids_of(select_rules({"memory", "zero-dt.m*"}, {"*.bounds"})),
              (names{"memory.read-only", "zero-dt.mixed"}));
    EXPECT_TRUE(mentions(refusal_of([] { select_rules({"memroy"}, {}); }), "Did you mean 'memory'?"));
    EXPECT_TRUE(mentions(refusal_of([] { select_rules({"memory"}, {"memory"}); }), "no rule to run"));
}

TEST(selection, refuses_a_pattern_that_matches_no_mechanism) {
    const std::vector catalogues{catalogue_of({"kdr", "kv3"}), catalogue_of({"nap"})};
    const auto selected = select_mechanisms(catalogues, {"k*"});
    EXPECT_EQ(abi::names_of(selected[0]), (names{"kdr", "kv3"}));
    EXPECT_TRUE(selected[1].empty());
    EXPECT_TRUE(mentions(refusal_of([&] { select_mechanisms(catalogues, {"k*", "npa"}); }), "Did you mean 'nap'?"));
}

TEST(plan, gives_each_interface_its_rules) {
    const auto rules = select_rules({"abi.load", "metadata.names", "ion.weight", "gpu.matches-cpu"}, {});
    const extras more{.timings = true, .behaviour = true};

    const auto cpu_only = plan_mechanism(rules, more, {.cpu = true});
    EXPECT_EQ(ids_of(cpu_only.cpu.rules), (names{"metadata.names", "ion.weight", "gpu.matches-cpu"}));
    EXPECT_FALSE(cpu_only.gpu);

    const auto both = plan_mechanism(rules, more, {.cpu = true, .gpu = true});
    EXPECT_EQ(ids_of(both.cpu.rules), (names{"metadata.names", "ion.weight"}));
    EXPECT_EQ(ids_of(both.gpu->rules), (names{"ion.weight", "gpu.matches-cpu"}));
    EXPECT_TRUE(both.gpu->gathers.timings);

    const auto emulated = plan_mechanism(rules, more, {.gpu = true, .is_gpu_emulated = true});
    EXPECT_EQ(ids_of(emulated.cpu.rules), names{"metadata.names"});
    EXPECT_FALSE(emulated.cpu.gathers.timings || emulated.gpu->gathers.timings);
}

TEST(recovery, charges_a_crash_to_its_owner_and_goes_on_behind_the_rule_that_met_it) {
    auto sheet = sheet_for({"runtime.crash", "ion.weight", "ion.index"}, {.timings = true});
    sheet.settle(suites::pass());
    sheet.recover({fatal_fault::crash, "it aborted.", abi::callback::write_ions});
    const auto& owner = verdict_on(sheet, "runtime.crash");
    EXPECT_EQ(owner.found.gravest().status, status::fail);
    EXPECT_EQ(owner.found.gravest().evidence->what.callback, abi::callback::write_ions);
    EXPECT_EQ(ids_of(owner.rules_to_rerun), (names{"runtime.crash", "ion.weight"}));
    EXPECT_EQ(verdict_on(sheet, "ion.weight").found.gravest().clues.blocked_by, suites::obstacle::died);
    EXPECT_EQ(ids_of(sheet.open_rules()), names{"ion.index"});
    EXPECT_FALSE(sheet.open_extras().timings);
}

TEST(recovery, fails_the_running_rule_if_the_owner_is_not_selected) {
    auto sheet = sheet_for({"ion.weight"});
    sheet.recover({fatal_fault::crash, "it aborted."});
    EXPECT_EQ(verdict_on(sheet, "ion.weight").found.gravest().status, status::fail);
    EXPECT_TRUE(sheet.is_complete());
}

TEST(recovery, reports_a_crash_during_timing_whatever_is_selected) {
    auto sheet = sheet_for({}, {.timings = true});
    sheet.recover({fatal_fault::crash, "it aborted."});
    EXPECT_EQ(verdict_on(sheet, "runtime.crash").found.gravest().status, status::fail);
    EXPECT_TRUE(sheet.is_complete());
}

TEST(recovery, waits_out_a_hang_only_once_and_keeps_the_metadata_results) {
    auto sheet = sheet_for({"runtime.hang", "ion.weight", "metadata.names"});
    EXPECT_EQ(sheet.open_rules().front()->id, "metadata.names");
    sheet.settle(suites::pass());
    sheet.recover({fatal_fault::hang, "it did not return."});
    EXPECT_EQ(verdict_on(sheet, "runtime.hang").found.gravest().status, status::fail);
    EXPECT_TRUE(verdict_on(sheet, "ion.weight").found.gravest().is_unchecked());
    EXPECT_TRUE(sheet.is_complete());
}

TEST(recovery, never_passes_a_mechanism_that_could_not_be_read) {
    auto sheet = sheet_for({"ion.weight", "ion.index"});
    sheet.give_up_unread("type() crashed.");
    EXPECT_EQ(verdict_on(sheet, "ion.weight").found.gravest().status, status::fail);
    EXPECT_TRUE(verdict_on(sheet, "ion.index").found.gravest().is_unchecked());
}

struct sample_message {
    std::string text;
    std::vector<std::variant<double, abi::callback>> items;
    std::optional<int> absent;

    auto fields() { return std::tie(text, items, absent); }
};

TEST(messages, arrive_whole_even_with_nan_and_broken_text) {
    const auto answer = ask_worker(
        [] {
            return sample_message{"\xff", {std::nan(""), abi::callback::post_event}, {}};
        },
        {}, "");
    EXPECT_EQ(answer.text, "\xff");
    EXPECT_TRUE(std::isnan(std::get<double>(answer.items.at(0))));
    EXPECT_EQ(std::get<abi::callback>(answer.items.at(1)), abi::callback::post_event);
    EXPECT_FALSE(answer.absent);
}

} // namespace
} // namespace mechcheck::harness
