#include "reports/simulation/sweep_plots.hpp"

#include <algorithm>

#include <fmt/format.h>

#include "reports/html/svg.hpp"
#include "support/wording.hpp"

namespace mechcheck::reports {
namespace {

// A sweep's name has no spaces, for the sake of CSV: "10mV@1e-05mM".
std::string with_spaced_unit(std::string amount) {
    return amount.ends_with("mV") || amount.ends_with("mM") ? amount.insert(amount.size() - 2, " ") : amount;
}

} // namespace

std::string render_sweep_svg(const sim::recording& recorded, const std::string& remark) {
    std::vector<support::plot> plots;
    for (const auto& t: recorded.traces) {
        const auto at = t.name.find('@');
        const auto title = at == std::string::npos ? "" : "cai = " + with_spaced_unit(t.name.substr(at + 1));
        if (plots.empty() || plots.back().title != title)
            plots.push_back({"t [ms]", axis_label("i", t.unit), {}, false, title});
        plots.back().is_family = true;
        plots.back().curves.push_back(
            support::sampled_curve(with_spaced_unit(t.name.substr(0, at)), t.values, t.interval));
    }
    if (!plots.empty() && !remark.empty()) plots.front().title.insert(0, remark + ' ');
    return render_svg(plots);
}

std::string explain_flat_sweeps(const sim::recording& recorded, const abi::mechanism_info& info,
                                const sim::mechanism_use& use) {
    const auto is_flat = [](const sim::trace& t) {
        return std::ranges::all_of(t.values, [](double i) { return i == 0; });
    };
    if (!std::ranges::all_of(recorded.traces, is_flat)) return {};
    std::vector<std::string> parameters_at_zero;
    for (const auto& field: info.parameters) {
        const auto given = use.parameters.find(field.name);
        if ((given == use.parameters.end() ? field.default_value : given->second) == 0)
            parameters_at_zero.push_back(field.name);
    }
    if (parameters_at_zero.empty()) return "No current flows in any sweep.";
    return fmt::format("No current flows in any sweep. {} {} 0; try --set {}=0.001.", listing(parameters_at_zero),
                       parameters_at_zero.size() > 1 ? "are" : "is", parameters_at_zero.front());
}

} // namespace mechcheck::reports
