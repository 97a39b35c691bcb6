#include <fmt/format.h>

#include "nmodl/syntax/parse.hpp"
#include "tests/helpers/unit_test.hpp"

namespace mechcheck::nmodl {
namespace {

const std::string channel_text = R"(TITLE a channel
COMMENT
  SUFFIX decoy
ENDCOMMENT
NEURON { SUFFIX channel USEION k READ ek WRITE ik RANGE gbar }
UNITS { (mV) = (millivolt) }
PARAMETER { gbar = 0.5 (S/cm2) <0, 2>  shift = -3 } : a remark
STATE { open shut }
INITIAL { SOLVE scheme STEADYSTATE sparse }
BREAKPOINT { SOLVE scheme METHOD sparse  ik = gbar*open*(v - ek) }
KINETIC scheme { ~ shut <-> open (rate(v), 2) CONSERVE open + shut = 1 }
FUNCTION rate(u) { if (u > shift) { rate = 1 } else { rate = exp(u) } }
)";

// The blocks start on line 2.
std::string refusal_of_blocks(const std::string& blocks) {
    return refusal_of([&] { parse("NEURON { SUFFIX m } PARAMETER { gbar = 1 } ASSIGNED { r }\n" + blocks, "m.mod"); });
}

std::string refusal_of_formula(const std::string& formula) {
    return refusal_of_blocks("INITIAL { r = " + formula + " }");
}

// f0 calls f1, and so on; each does so `fan_out` times.
std::string call_chain(int depth, int fan_out) {
    auto text = fmt::format("PROCEDURE f{}() {{ r = 1 }}", depth);
    for (int k = 0; k < depth; ++k)
        text += fmt::format("PROCEDURE f{}() {{ {} }}", k, repeated(fmt::format("f{}() ", k + 1), fan_out));
    return text;
}

TEST(nmodl_parse, declarations_keep_their_values_ranges_and_lines) {
    const auto parsed = parse(channel_text, "channel.mod");
    const auto named = [&](const char* name) {
        return parsed.variables[abi::index_of(parsed.variables, name).value()];
    };
    EXPECT_EQ(parsed.name, "channel");
    EXPECT_EQ(named("gbar").value.value(), 0.5);
    EXPECT_EQ(named("gbar").range.value().second, 2);
    EXPECT_EQ(named("gbar").line, 7);
    EXPECT_TRUE(named("gbar").is_range);
    EXPECT_FALSE(named("shift").is_range);
    EXPECT_EQ(named("shift").value.value(), -3);
    EXPECT_TRUE(named("ik").is_written);
    EXPECT_FALSE(named("ek").is_written);
}

TEST(nmodl_parse, the_name_is_found_in_a_text_that_does_not_parse) {
    EXPECT_EQ(find_name(channel_text + "VERBATIM {{{"), "channel");
    EXPECT_EQ(find_name("COMMENT SUFFIX decoy"), "");
}

TEST(nmodl_parse, a_mistake_is_named_with_its_line) {
    const std::vector<std::pair<std::string, std::string>> mistakes{
        {"INITIAL {\nr = gbra }", "m.mod:3: 'gbra' is not declared. Did you mean 'gbar'?"},
        {"INITIAL { gbar = 2 }", "m.mod:2: 'gbar' cannot be assigned"},
        {"INITIAL { r = min(1) }", "m.mod:2: min takes 2 arguments, not 1"},
        {"INITIAL { r = min(1 2) }", "m.mod:2: expected ',', but found '2'"},
        {"INITIAL { r = min(1,, 2) }", "m.mod:2: expected a number, a name or '(', but found ','"},
        {"CONSTANT { c = -r }", "m.mod:2: expected a number, but found 'r'"},
        {"CONSTANT { c = --3 }", "m.mod:2: expected a number, but found '-'"},
        {"DERIVATIVE d(u) { r = u }", "m.mod:2: 'u' is not declared"},
        {"INITIAL { r = 1e999 }", "m.mod:2: this number is too large"},
        {"INITIAL { r = 1", "m.mod:2: expected a statement, but found the end of the file"},
        {"INITIAL { if (1) { LOCAL a } r = a }", "m.mod:2: 'a' is not declared"},
        {"INITIAL { }\nINITIAL { }", "m.mod:3: 'INITIAL' is defined twice"},
        {"CONSTANT { c } INITIAL { r = c }", "m.mod:2: the constant c has no value"},
        {"STATE { s[2] }", "m.mod:2: arrays are not supported"},
        {"STATE { s } INITIAL { s' = 1 }", "m.mod:2: this statement belongs in a DERIVATIVE block"},
        {"DERIVATIVE d { r' = 1 }", "m.mod:2: 'r' is not a STATE"},
        {"BREAKPOINT { SOLVE nothing }", "m.mod:2: there is no block 'nothing' to solve"},
        {"\n\nVERBATIM", "m.mod:4: VERBATIM is not supported"},
        {"COMMENT\n\n", "m.mod:2: this COMMENT has no ENDCOMMENT"},
        {"PROCEDURE a() { b() } PROCEDURE b() { a() }", "m.mod:2: recursion is not supported"}};
    for (const auto& [blocks, message]: mistakes) EXPECT_TRUE(mentions(refusal_of_blocks(blocks), message));
}

TEST(nmodl_parse, what_modcc_accepts_is_read) {
    for (const char* blocks:
         {"TITLE a COMMENT\n{{{\nENDCOMMENT", "TITLE a : COMMENT\n", "COMMENT xENDCOMMENT { ENDCOMMENT",
          "CONSTANT { c = 1 c = 2 d }", "ASSIGNED { r r }", "INITIAL(v) { r\nr = v }",
          "NET_RECEIVE(w, more) { INITIAL { r = w } }", "DERIVATIVE d(u) { r = u } INITIAL { d(1) }",
          "NEURON { USEION na WRITE x } BREAKPOINT { x = 1 }"})
        EXPECT_EQ(refusal_of_blocks(blocks), "") << blocks;
}

TEST(nmodl_parse, the_block_and_the_host_decide_whether_a_name_is_supplied) {
    const auto role_of = [](const std::string& declaration, const char* name, host_inputs supplied) {
        const auto parsed = parse("NEURON { SUFFIX m }" + declaration, "m.mod", supplied);
        return parsed.variables[abi::index_of(parsed.variables, name).value()].what;
    };
    EXPECT_EQ(role_of("PARAMETER { celsius = 37 }", "celsius", {}), variable::role::temperature);
    EXPECT_EQ(role_of("ASSIGNED { celsius }", "celsius", {}), variable::role::assigned);
    EXPECT_EQ(role_of("ASSIGNED { v }", "v", {}), variable::role::voltage);
    EXPECT_EQ(role_of("PARAMETER { t }", "t", {.time = true}), variable::role::time);
    EXPECT_EQ(role_of("PARAMETER { t }", "t", {.time = false}), variable::role::parameter);
}

TEST(nmodl_parse, deep_nesting_is_refused_before_the_stack_overflows) {
    constexpr std::size_t absurd = 100'000;
    const std::string message = "nesting is deeper than the limit of 100";
    EXPECT_EQ(refusal_of_formula(repeated("(", 90) + "1" + repeated(")", 90)), "");
    for (const char* opening: {"(", "-", "+", "!", "2^", "exp("})
        EXPECT_TRUE(mentions(refusal_of_formula(repeated(opening, absurd)), message)) << opening;
    for (const char* opening: {"if (1) { ", "if (1) { } else "})
        EXPECT_TRUE(mentions(refusal_of_blocks("INITIAL { " + repeated(opening, absurd)), message)) << opening;
}

TEST(nmodl_parse, the_limit_on_the_length_of_a_sum_is_exact) {
    EXPECT_EQ(refusal_of_formula("1" + repeated("+1", max_expression_height - 1)), "");
    EXPECT_TRUE(mentions(refusal_of_formula("1" + repeated("+1", max_expression_height)), "limit of 1000"));
}

TEST(nmodl_parse, the_limit_on_call_depth_is_exact) {
    EXPECT_EQ(refusal_of_blocks(call_chain(max_call_depth, 1)), "");
    EXPECT_TRUE(mentions(refusal_of_blocks(call_chain(max_call_depth + 1, 1)), "limit of 32"));
    EXPECT_TRUE(mentions(refusal_of_blocks(call_chain(10'000, 1)), "limit of 32"));
}

TEST(nmodl_parse, a_short_text_that_would_run_for_ages_is_refused) {
    EXPECT_TRUE(mentions(refusal_of_blocks(call_chain(30, 10)), "limit of 200000 operations"));
}

TEST(nmodl_parse, the_limit_on_states_is_exact) {
    std::string states;
    for (std::size_t k = 0; k < max_states; ++k) states += fmt::format("s{} ", k);
    EXPECT_EQ(refusal_of_blocks("STATE { " + states + "}"), "");
    EXPECT_TRUE(mentions(refusal_of_blocks("STATE { " + states + "extra }"), "limit of 128 states"));
}

// A search through all earlier names for each declaration would make this take a billion comparisons.
TEST(nmodl_parse, each_of_very_many_parameters_can_take_the_value_of_the_one_before) {
    std::string names = "p0", values = "p0 = 7";
    for (int k = 1; k < 35'000; ++k) {
        names += fmt::format(",p{}", k);
        values += fmt::format(" p{}=p{}", k, k - 1);
    }
    const auto parsed = parse("NEURON { SUFFIX m RANGE " + names + " } PARAMETER { " + values + " }", "m.mod");
    EXPECT_EQ(parsed.variables.back().value.value(), 7);
    EXPECT_TRUE(parsed.variables.back().is_range);
}

TEST(nmodl_parse, damaged_text_parses_or_is_refused_with_a_place) {
    const std::vector<std::string> pieces{"{", "}", "(", ")",  "~",  "<->",    "'",
                                          "=", ",", " ", "\n", "1e", "LOCAL ", "if"};
    dice roll;
    int refused = 0;
    for (int trial = 0; trial < 3000; ++trial) {
        const auto text = roll.damage(channel_text, pieces);
        const auto message = refusal_of([&] { parse(text, "m.mod"); });
        ASSERT_TRUE(message.empty() || message.starts_with("m.mod:")) << message << '\n' << text;
        refused += message.empty() ? 0 : 1;
    }
    EXPECT_GT(refused, 1500);
}

} // namespace
} // namespace mechcheck::nmodl
