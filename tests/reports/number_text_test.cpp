#include "reports/simulation/number_text.hpp"

#include <limits>

#include <fmt/format.h>

#include "tests/helpers/unit_test.hpp"

namespace mechcheck::reports {
namespace {

void expect_text_of_fmt(double value) {
    std::string text(number_room + 8, '#');
    const auto length = write_number(text.data(), value) - text.data();
    ASSERT_EQ(text.substr(number_room), "########");
    ASSERT_EQ(text.substr(0, length), fmt::format("{}", value));
}

TEST(number_text, is_that_of_fmt_at_every_size_and_length) {
    dice roll;
    for (int trial = 0; trial < 50'000 && !HasFatalFailure(); ++trial) {
        const double value = roll.real(-10, 10) * std::pow(10.0, roll.between(-7, 18));
        expect_text_of_fmt(std::stod(fmt::format("{:.{}g}", value, roll.between(1, 17))));
    }
    for (const double edge:
         {0.0, 1e-4, 0.1, 1.0, 1e15, 5e-324, std::numeric_limits<double>::infinity(), std::nan("")}) {
        for (const double value: {edge, -edge, std::nextafter(edge, 0.0), std::nextafter(edge, 1e99)})
            expect_text_of_fmt(value);
    }
}

} // namespace
} // namespace mechcheck::reports
