#include "reports/witness/simulate_function.hpp"

#include <fmt/format.h>

namespace mechcheck::reports {

simulate_function::simulate_function(const suites::witness::plan& p, const script_context& context,
                                     const arbor_api& api, const cell_function& cells):
    plan_(p),
    context_(context), api_(api), cells_(cells) {
    for (const auto& one: p.sides) {
        for (const auto& t: one.terms) {
            values_.note(values_of(t));
            has_several_cells_ = has_several_cells_ || t.protocol.cells.size() > 1;
        }
    }
}

std::string simulate_function::probe_of(const suites::witness::term& t) const {
    using kind = single_cv::probe::kind;
    const auto of_ion = [&](const char* name) {
        return api_.probe(name, "CENTRE, " + python::text(t.protocol.probed().ions[t.probe.index].name));
    };
    switch (t.probe.what) {
    case kind::voltage: return api_.probe("membrane_voltage", "CENTRE");
    case kind::current: return api_.probe("total_ion_current_density", "CENTRE");
    case kind::ion_current: return of_ion("ion_current_density");
    case kind::internal: return of_ion("ion_int_concentration");
    case kind::external: return of_ion("ion_ext_concentration");
    case kind::diffusive: return of_ion("ion_diff_concentration");
    case kind::reversal: throw std::logic_error("a script reads a reversal potential off a channel");
    case kind::state: break;
    }
    const auto state = mechanism_expression(context_, t.protocol.globals) + ", " +
                       python::text(context_.info.states[t.probe.index].name);
    // The probe for a whole cell's density state reads the first cell of the group, whichever it is put on.
    return context_.info.kind == abi::kind::point ? api_.probe("point_state_cell", state)
                                                  : api_.probe("density_state", "\"(location 0 0)\", " + state);
}

variables::call simulate_function::values_of(const suites::witness::term& t) const {
    const double share = t.protocol.dt / plan_.first_protocol().dt;
    std::vector<std::string> spoilt;
    const int stride = std::max(1, single_cv::step_at(plan_.sampling_interval(), t.protocol.dt));
    for (const auto& level: t.protocol.probed().clamp) {
        const int step = std::max(single_cv::step_at(level.time, t.protocol.dt), 1);
        if (t.probe.what == single_cv::probe::kind::current && t.protocol.probed().needs_charges() &&
            step % stride == 0 && step < t.protocol.steps)
            spoilt.push_back(std::to_string(step / stride));
    }
    return {{"probe", probe_of(t)},
            {"charged", python::list(spoilt)},
            {"probed", std::to_string(t.protocol.measured)},
            {"dt", share == 1 ? "DT" : "DT / " + python::number(1 / share)},
            {"merge", t.protocol.coalesces ? "True" : "False"}};
}

python::lines simulate_function::recipe() const {
    const auto inputs = cells_.input_method();
    python::lines all{
        "class Recipe(A.recipe):", "    def num_cells(self): return len(cells)",
        "    def cell_kind(self, gid): return A.cell_kind.cable",
        fmt::format("    def cell_description(self, gid): return cells[gid]{}", inputs.empty() ? "" : "[0]")};
    if (!inputs.empty()) all.push_back(fmt::format("    def {}(self, gid): return cells[gid][1]", inputs));
    all.emplace_back("    def global_properties(self, kind): return properties");
    all.push_back(fmt::format("    def probes(self, gid): return [{}]{}", values_["probe"],
                              has_several_cells_ ? " if gid == " + values_["probed"] + " else []" : ""));
    return all;
}

python::lines simulate_function::definition() const {
    auto body = recipe();
    body.emplace_back();
    if (!values_.is("merge", "True")) body.push_back("properties.coalesce_synapses = " + values_["merge"]);
    if (has_several_cells_) {
        python::append(
            body,
            {"recipe, context = Recipe(), A.context(threads=1)",
             "one_group = {A.cell_kind.cable: A.partition_hint(cpu_group_size=len(cells))}  # its CVs lie side by side",
             "simulation = A.simulation(recipe, context, A.partition_load_balance(recipe, context, one_group))"});
    }
    else python::append(body, {"recipe = Recipe()", "simulation = A.simulation(recipe, A.context(threads=1))"});
    const double stride = plan_.sampling_interval() / plan_.first_protocol().dt;
    python::append(body, {fmt::format("handle = simulation.sample({}, A.regular_schedule({}))",
                                      api_.probe_address(values_["probed"]),
                                      api_.quantity(stride < 1.5 ? "DT" : fmt::format("{:.0f} * DT", stride), "ms")),
                          fmt::format("simulation.run({}, {})",
                                      api_.quantity(fmt::format("{} * DT", plan_.first_protocol().steps), "ms"),
                                      api_.quantity(values_["dt"], "ms"))});
    if (values_.is("charged", "[]")) body.emplace_back("return simulation.samples(handle)[0][0][:, 1]");
    else
        python::append(body,
                       {"samples = simulation.samples(handle)[0][0][:, 1]",
                        fmt::format("for k in {}: samples[k] = samples[k - 1]  # the clamp's charge drowns the current",
                                    values_["charged"]),
                        "return samples"});
    auto parameters = values_.parameters();
    parameters.insert(parameters.begin(), "cells");
    python::lines all{"def simulate(" + comma_separated(parameters) + "):"};
    python::append(all, body, 4);
    return all;
}

std::string simulate_function::call(const suites::witness::term& t) const {
    auto arguments = values_.arguments(values_of(t));
    arguments.insert(arguments.begin(), cells_.cells_of(t.protocol));
    return "simulate(" + comma_separated(arguments) + ')';
}

} // namespace mechcheck::reports
