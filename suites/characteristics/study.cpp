#include "suites/characteristics/study.hpp"

#include <algorithm>
#include <cmath>

#include <fmt/format.h>

#include "suites/characteristics/shapes.hpp"
#include "suites/clamp/survey.hpp"
#include "support/wording.hpp"

namespace mechcheck::suites::characterising {
namespace {

// Further digits would be noise, and would fill the files.
double to_six_digits(double value) {
    if (!std::isnormal(value)) return std::isfinite(value) ? 0 : not_measured;
    const double scale = std::pow(10, 5 - std::floor(std::log10(std::abs(value))));
    return std::isfinite(scale) ? std::round(value * scale) / scale : 0;
}

std::ptrdiff_t count_gaps(const std::vector<double>& values) {
    return std::ranges::count_if(values, [](double value) { return std::isnan(value); });
}

} // namespace

support::curve steady_sweep::time_constants(std::size_t variable, std::string label) const {
    support::curve tau{std::move(label), x, {}};
    for (double rate: rates[variable]) tau.y.push_back(rate > 0 ? 1 / rate : not_measured);
    return tau;
}

study::study(subject& s):
    subject_(s), values_(survey_of(s).nominal), globals_(changed_values(info().globals, values_.globals)),
    usual_(plain_cell(s, resting_voltage)) {
    usual_.instances.front().parameters = changed_values(info().parameters, values_.parameters);
    observables_ = rig({usual_}).observables();
    describe_conditions();
}

void study::describe_conditions() {
    result.temperature = usual_.temperature;
    result.conditions = amount(usual_.temperature, "°C");
    for (std::size_t k = 0; k < usual_.ions.size(); ++k) {
        const auto& ion = usual_.ions[k];
        result.conditions +=
            fmt::format("; {0}i = {1}, {0}o = {2}", ion.name, amount(ion.internal, "mM"), amount(ion.external, "mM"));
        if (!info().ions[k].writes_reversal)
            result.conditions += fmt::format(", e{} = {}", ion.name, amount(ion.reversal, "mV"));
    }
    const auto given = given_values(subject_);
    for (std::size_t k = 0; k < values_.size(); ++k) {
        const auto& field = parameter_field(info(), k);
        if (values_[k] == field.default_value) continue;
        const auto setting = fmt::format("{} = {}", field.name, amount(values_[k], field.unit));
        result.conditions += "; " + setting;
        if (values_[k] != given[k])
            note(fmt::format("{} is 0 by default, which would give flat lines. These results are for {}; --config "
                             "can set another value.",
                             field.name, setting));
    }
    if (!info().random_variables.empty()) note("Its random variables are held at 0, so the curves show no noise.");
}

std::vector<std::size_t> study::variables(observable::role wanted) const {
    std::vector<std::size_t> found;
    for (std::size_t k = 0; k < observables_.size(); ++k) {
        if (observables_[k].what == wanted) found.push_back(k);
    }
    return found;
}

std::string study::axis_of(std::size_t variable) const {
    return axis_label(observables_[variable].name, observables_[variable].unit);
}

std::vector<double> study::voltages() const {
    constexpr int intervals = 90; // of 2 mV, in the usual range
    const auto range = subject_.settings().voltage;
    std::vector<double> levels;
    for (int k = 0; k <= intervals; ++k) levels.push_back(range.low + (range.high - range.low) * k / intervals);
    return levels;
}

std::vector<cell> study::at_voltages(const std::vector<double>& levels, cell base) const {
    std::vector<cell> held;
    for (double level: levels) {
        base.voltage = level;
        held.push_back(base);
    }
    return held;
}

steady_sweep study::explore(std::vector<double> x, const std::vector<cell>& held) {
    const auto finish = [&](clamp_rig& settled, readings values) {
        roles_ = find_state_roles(settled);
        return steady_sweep{std::move(x), std::move(values), relaxation_rates(settled, roles_)};
    };
    auto quick = rig(held);
    const auto gaps_at_start = count_gaps(quick.read_all()[total_current]);
    auto values = settle(quick, longest_step_);
    if (const auto gaps = count_gaps(values[total_current]); gaps > gaps_at_start) {
        // An explicit method, or feedback through a concentration, is stable only with short steps.
        constexpr double short_step = 0.1; // [ms]
        auto careful = rig(held);
        if (auto again = settle(careful, short_step); count_gaps(again[total_current]) < gaps) {
            longest_step_ = short_step;
            return finish(careful, std::move(again));
        }
    }
    return finish(quick, std::move(values));
}

steady_sweep study::sweep(std::vector<double> x, std::vector<cell> held) const {
    auto settled = rig(std::move(held));
    auto values = settle(settled, longest_step_);
    return {std::move(x), std::move(values), relaxation_rates(settled, roles_)};
}

bool study::responds_to(const std::function<void(cell&)>& change) const {
    const auto first_steps = [&](const cell& held) {
        auto probe = rig(at_voltages({-90, -50, -10, 30}, held));
        for (std::size_t k = 0; k < probe.width(); ++k) probe.set_voltage(k, 20 - 30 * static_cast<double>(k));
        probe.disturb();
        probe.hold(0.1, {usual_dt, 0});
        return probe.read_all();
    };
    auto changed = usual_;
    change(changed);
    return !std::ranges::equal(first_steps(usual_), first_steps(changed),
                               [](const auto& a, const auto& b) { return !differ(a, b); });
}

std::vector<concentration_input> study::concentrations_read() const {
    std::vector<concentration_input> read;
    for (std::size_t k = 0; k < info().ions.size(); ++k) {
        const auto& ion = info().ions[k];
        for (auto field: {abi::ion_field::internal, abi::ion_field::external}) {
            // A diffusive concentration starts as the internal one.
            const bool is_inside = field == abi::ion_field::internal, diffuses = is_inside && ion.uses_diffusive;
            if (ion.may_write(field) || !(diffuses || ion.may_read(field, subject_.mechanism().host))) continue;
            const concentration_input input{variable_name(ion.name, diffuses ? abi::ion_field::diffusive : field), k,
                                            is_inside ? &single_cv::ion_setup::internal
                                                      : &single_cv::ion_setup::external};
            if (responds_to([&](cell& held) { input.in(held) = 1000 * input.in(held) + 1e-3; })) read.push_back(input);
        }
    }
    return read;
}

void study::add_figure(std::string topic, std::string of, std::string name, double value, std::string unit) {
    if (!std::isfinite(value)) return;
    const double rounded = unit == "mV" ? std::round(value * 1000) / 1000 + 0.0 : to_six_digits(value);
    result.figures.push_back({std::move(topic), std::move(of), std::move(name), rounded, std::move(unit)});
}

void study::add_section(std::string title, std::string method, std::vector<support::plot> plots) {
    std::erase_if(plots, [](const auto& plot) { return plot.curves.empty(); });
    for (auto& plot: plots) {
        for (auto& c: plot.curves) {
            mention(c.label);
            std::ranges::transform(c.x, c.x.begin(), to_six_digits);
            std::ranges::transform(c.y, c.y.begin(), to_six_digits);
        }
    }
    if (!plots.empty()) result.sections.push_back({std::move(title), std::move(method), std::move(plots)});
}

void study::note_unseen_states() {
    std::string unseen;
    for (const auto& state: info().states) {
        if (!mentioned_.contains(state.name)) unseen += (unseen.empty() ? "" : ", ") + state.name;
    }
    if (!unseen.empty()) note("Not drawn, as none of these experiments shows them: " + unseen + '.');
}

} // namespace mechcheck::suites::characterising
