#include "support/wording.hpp"

#include <cmath>

#include <fmt/format.h>

namespace mechcheck {

std::string amount(double value, std::string_view unit, int digits) {
    if (std::isnan(value)) return "NaN";
    return fmt::format("{:.{}g}{}{}", value + 0.0, digits, unit.empty() ? "" : " ", unit);
}

std::pair<std::string, std::string> contrast(double a, double b, std::string_view unit) {
    int digits = 3;
    while (digits < 16 && amount(a, unit, digits) == amount(b, unit, digits)) ++digits;
    return {amount(a, unit, digits + 1), amount(b, unit, digits + 1)};
}

std::string exact_voltage(double mV) { return "v = " + amount(mV, "mV", 9); }

std::string duration(double ms) {
    constexpr double second = 1e3, hour = 3.6e6; // [ms]
    if (ms < 0.999 * second) return amount(ms, "ms", 3);
    return ms < 999 * second ? amount(ms / second, "s", 3) : amount(ms / hour, "h", 2);
}

std::string axis_label(std::string_view name, std::string_view unit) {
    return unit.empty() ? std::string(name) : fmt::format("{} [{}]", name, unit);
}

std::string listing(const std::vector<std::string>& items) {
    constexpr std::size_t most = 8;
    std::string text;
    for (std::size_t k = 0; k < items.size(); ++k) {
        if (k == most && items.size() > most + 1) return fmt::format("{} and {} more", text, items.size() - most);
        text += (k == 0 ? "" : k + 1 == items.size() ? " and " : ", ") + items[k];
    }
    return text;
}

} // namespace mechcheck
