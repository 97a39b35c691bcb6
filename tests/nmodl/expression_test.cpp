#include <cmath>

#include <fmt/format.h>

#include "nmodl/evaluation/evaluator.hpp"
#include "nmodl/syntax/parse.hpp"
#include "tests/helpers/unit_test.hpp"

namespace mechcheck::nmodl {
namespace {

constexpr double x_value = 3, y_value = -0.5;

double value_of(const std::string& formula) {
    const auto parsed = parse(fmt::format("NEURON {{ SUFFIX m }} PARAMETER {{ x = {} y = {} }} ASSIGNED {{ r }}\n"
                                          "FUNCTION minus(a, b) {{ minus = a - b }} INITIAL {{ r = {} }}",
                                          x_value, y_value, formula),
                              "m.mod");
    evaluator instance(parsed);
    instance.run_initial();
    return instance[static_cast<int>(abi::index_of(parsed.variables, "r").value())].value;
}

// A formula with only the parentheses that it needs, and its value as C++ computes it.
struct random_formula {
    std::string text;
    double value;
    int precedence;

    std::string as_operand(int least) const { return precedence < least ? '(' + text + ')' : text; }
};

struct infix {
    const char* symbol;
    int precedence;
    double (*apply)(double, double);
};

constexpr int sign_precedence = 7, power_precedence = 8, atom_precedence = 9;

const std::vector<infix> infixes{{"||", 1, [](double a, double b) -> double { return a != 0 || b != 0; }},
                                 {"&&", 2, [](double a, double b) -> double { return a != 0 && b != 0; }},
                                 {"==", 3, [](double a, double b) -> double { return a == b; }},
                                 {"!=", 3, [](double a, double b) -> double { return a != b; }},
                                 {"<", 4, [](double a, double b) -> double { return a < b; }},
                                 {"<=", 4, [](double a, double b) -> double { return a <= b; }},
                                 {">", 4, [](double a, double b) -> double { return a > b; }},
                                 {">=", 4, [](double a, double b) -> double { return a >= b; }},
                                 {"+", 5, [](double a, double b) { return a + b; }},
                                 {"-", 5, [](double a, double b) { return a - b; }},
                                 {"*", 6, [](double a, double b) { return a * b; }},
                                 {"/", 6, [](double a, double b) { return a / b; }}};

random_formula roll_formula(dice& roll, int depth) {
    if (depth == 0) {
        if (roll.one_in(4)) return {"x", x_value, atom_precedence};
        if (roll.one_in(3)) return {"y", y_value, atom_precedence};
        const double number = roll.one_in(2) ? roll.between(0, 3) : roll.real(0, 4);
        return {fmt::format("{}", number), number, atom_precedence};
    }
    const auto a = roll_formula(roll, roll.between(0, depth - 1)), b = roll_formula(roll, depth - 1);
    switch (roll.between(0, 11)) {
    case 0: return {"-" + b.as_operand(sign_precedence), -b.value, sign_precedence};
    case 1: return {"!" + b.as_operand(sign_precedence), b.value == 0 ? 1.0 : 0.0, sign_precedence};
    case 2: return {"exp(" + b.text + ")", std::exp(b.value), atom_precedence};
    case 3: return {"minus(" + a.text + ", " + b.text + ")", a.value - b.value, atom_precedence};
    case 4:
        return {a.as_operand(atom_precedence) + "^" + b.as_operand(sign_precedence), std::pow(a.value, b.value),
                power_precedence};
    default: break;
    }
    // Comparisons flatten everything below them to 0 or 1, so they are kept rare.
    const auto& joint = infixes[roll.between(roll.one_in(3) ? 0 : 8, 11)];
    return {a.as_operand(joint.precedence) + ' ' + joint.symbol + ' ' + b.as_operand(joint.precedence + 1),
            joint.apply(a.value, b.value), joint.precedence};
}

TEST(nmodl_expression, random_formulas_give_the_value_that_cpp_computes) {
    dice roll;
    for (int trial = 0; trial < 3000; ++trial) {
        const auto formula = roll_formula(roll, roll.between(1, 5));
        if (std::isnan(formula.value)) ASSERT_TRUE(std::isnan(value_of(formula.text))) << formula.text;
        else ASSERT_EQ(value_of(formula.text), formula.value) << formula.text;
    }
}

TEST(nmodl_expression, a_power_binds_tighter_than_a_sign_and_groups_from_the_right) {
    EXPECT_EQ(value_of("-x^2"), -9);
    EXPECT_EQ(value_of("(-x)^2"), 9);
    EXPECT_EQ(value_of("2^-1"), 0.5);
    EXPECT_EQ(value_of("2^x^2"), 512);
    EXPECT_EQ(value_of("2*x^2"), 18);
}

TEST(nmodl_expression, numbers_may_have_exponents_bare_points_and_units) {
    EXPECT_EQ(value_of("1e-3"), 0.001);
    EXPECT_EQ(value_of("2.E+2"), 200);
    EXPECT_EQ(value_of(".5"), 0.5);
    EXPECT_EQ(value_of("10 (mV) / 4 (1/(mM ms))"), 2.5);
}

TEST(nmodl_expression, built_in_functions_are_right_at_their_edges) {
    EXPECT_EQ(value_of("exprelr(0)"), 1);
    EXPECT_NEAR(value_of("exprelr(1e-12)"), 1 - 0.5e-12, 1e-15);
    EXPECT_TRUE(std::isfinite(value_of("safeinv(0)")));
    EXPECT_EQ(value_of("step_left(0)"), 0);
    EXPECT_EQ(value_of("step(0)"), 0.5);
    EXPECT_EQ(value_of("step_right(0)"), 1);
    EXPECT_EQ(value_of("signum(0)"), 0);
    EXPECT_EQ(value_of("min(x, y) + 10*max(x, y)"), 29.5);
}

TEST(nmodl_expression, an_inner_call_does_not_disturb_the_arguments_of_an_outer_one) {
    EXPECT_EQ(value_of("minus(100, minus(10, 1))"), 91);
}

} // namespace
} // namespace mechcheck::nmodl
