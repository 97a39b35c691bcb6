#include <cmath>

#include "nmodl/evaluation/evaluator.hpp"
#include "nmodl/syntax/parse.hpp"
#include "tests/helpers/unit_test.hpp"

namespace mechcheck::nmodl {
namespace {

// A mechanism with the states a and b, after its INITIAL block.
struct two_states {
    explicit two_states(const std::string& blocks):
        parsed(parse("NEURON { SUFFIX m } STATE { a b }\n" + blocks, "m.mod")), instance(parsed) {
        instance.run_initial();
    }

    double operator[](const char* name) const {
        return instance[static_cast<int>(abi::index_of(parsed.variables, name).value())].value;
    }

    source parsed;
    evaluator instance;
};

TEST(nmodl_solve, a_stiff_system_follows_its_exact_solution) {
    two_states m("INITIAL { a = 1 b = 0 } BREAKPOINT { SOLVE d } DERIVATIVE d { a' = -a  b' = 1e6*(a - b) }");
    ASSERT_TRUE(m.instance.integrate(2));
    EXPECT_NEAR(m["a"], std::exp(-2), 1e-6);
    EXPECT_NEAR(m["b"], std::exp(-2) * 1e6 / (1e6 - 1), 1e-6);
}

TEST(nmodl_solve, a_reaction_follows_mass_action) {
    two_states m("INITIAL { a = 1 b = 0 } BREAKPOINT { SOLVE k } KINETIC k { ~ 2a <-> b (1, 0) }");
    ASSERT_TRUE(m.instance.integrate(2));
    EXPECT_NEAR(m["a"], 0.2, 1e-6); // a' = -2a², so a = 1 / (1 + 2t)
    EXPECT_NEAR(m["b"], 0.4, 1e-6);
}

TEST(nmodl_solve, a_steady_state_keeps_the_conserved_sum) {
    const two_states m("INITIAL { SOLVE k STEADYSTATE sparse } KINETIC k { ~ a <-> b (3, 1) CONSERVE a + b = 2 }");
    EXPECT_NEAR(m["a"], 0.5, 1e-9);
    EXPECT_NEAR(m["b"], 1.5, 1e-9);
}

TEST(nmodl_solve, a_linear_block_is_solved) {
    const two_states m("INITIAL { SOLVE l } LINEAR l { ~ a + b = 5  ~ a - 2*b = -4 }");
    EXPECT_NEAR(m["a"], 2, 1e-9);
    EXPECT_NEAR(m["b"], 3, 1e-9);
}

TEST(nmodl_solve, a_solution_that_overflows_is_a_failure) {
    two_states m("INITIAL { a = 1 } BREAKPOINT { SOLVE d } DERIVATIVE d { a' = 1000*a }");
    EXPECT_FALSE(m.instance.integrate(10));
}

} // namespace
} // namespace mechcheck::nmodl
