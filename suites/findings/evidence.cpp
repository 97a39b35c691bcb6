#include "suites/findings/evidence.hpp"

#include <algorithm>

#include <fmt/format.h>

#include "support/wording.hpp"

namespace mechcheck::suites {

const single_cv::instance* conditions::measured() const {
    if (protocol.cells.empty()) return nullptr;
    const auto found = std::ranges::find(cell().instances, instance, &single_cv::instance::number);
    return found == cell().instances.end() ? nullptr : &*found;
}

conditions::conditions(std::string description, double dt_ms, double time_ms):
    protocol{.description = std::move(description), .dt = dt_ms, .coalesces = false}, time(time_ms) {}

conditions::conditions(const conditions&) = default;
conditions::conditions(conditions&&) noexcept = default;
conditions& conditions::operator=(const conditions&) = default;
conditions& conditions::operator=(conditions&&) noexcept = default;
conditions::~conditions() = default;

std::string_view to_string(experiment kind) {
    constexpr std::array names{"clamp", "free-cell", "company"};
    return names.at(static_cast<std::size_t>(kind));
}

std::string_view to_string(claim what) {
    constexpr std::array names{"equal",   "finite",   "bounded",  "not-negative", "positive",
                               "at-most", "at-least", "responds", "untouched",    "returns"};
    return names.at(static_cast<std::size_t>(what));
}

std::string describe_effect(const measured_quantity& what, const std::string& value) {
    if (!what.callback) return fmt::format("{} is {}", what.name, value);
    const auto callback = to_string(*what.callback);
    return what.is_increment ? fmt::format("{} adds {} to {}", callback, value, what.name)
                             : fmt::format("{} leaves {} = {}", callback, what.name, value);
}

std::string describe_effect(const evidence& facts) {
    return describe_effect(facts.what, amount(facts.observed, facts.what.unit));
}

std::string describe(const conditions& under) {
    const auto* at = under.measured();
    if (!at) return fmt::format("It was called with {}.", under.protocol.description);
    std::vector<std::string> changed;
    for (const auto* table: {&at->parameters, &under.protocol.globals}) {
        for (const auto& [name, value]: *table) changed.push_back(name + " = " + amount(value));
    }
    return fmt::format("Instance {}, {}: v = {}, {}, weight {}{}{}.", under.instance,
                       under.step < 0 ? "initialisation" : fmt::format("step {}", under.step + 1),
                       amount(under.cell().last_voltage(), "mV"), amount(under.cell().temperature, "°C"),
                       amount(at->weight.value_or(1)), changed.empty() ? "" : ", ", listing(changed));
}

} // namespace mechcheck::suites
