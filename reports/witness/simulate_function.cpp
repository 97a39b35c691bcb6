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
            has_several_cells_ = has_several_cells_ || t.model.cells.size() > 1;
        }
    }
}

std::string simulate_function::probe_of(const suites::witness::term& t) const {
    using kind = suites::witness::probe::kind;
    const auto of_ion = [&](const char* name) {
        return api_.probe(name, "CENTRE, " + python::text(t.model.probed().ions[t.probe.index].name));
    };
    switch (t.probe.what) {
    case kind::voltage: return api_.probe("membrane_voltage", "CENTRE");
    case kind::current: return api_.probe("total_ion_current_density", "CENTRE");
    case kind::ion_current: return of_ion("ion_current_density");
    case kind::internal: return of_ion("ion_int_concentration");
    case kind::external: return of_ion("ion_ext_concentration");
    case kind::diffusive: return of_ion("ion_diff_concentration");
    case kind::state: break;
    }
    return api_.probe(context_.info.kind == abi::kind::point ? "point_state_cell" : "density_state_cell",
                      mechanism_expression(context_, t.model.globals) + ", " +
                          python::text(context_.info.states[t.probe.index].name));
}

variables::call simulate_function::values_of(const suites::witness::term& t) const {
    const double share = t.model.dt / plan_.first_model().dt;
    return {{"probe", probe_of(t)},
            {"probed", std::to_string(t.model.measured)},
            {"dt", share == 1 ? "DT" : "DT / " + python::number(1 / share)},
            {"merge", t.model.coalesces ? "True" : "False"}};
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
    const double stride = plan_.sampling_interval() / plan_.first_model().dt;
    python::append(
        body,
        {fmt::format("handle = simulation.sample({}, A.regular_schedule({}))", api_.probe_address(values_["probed"]),
                     api_.quantity(stride < 1.5 ? "DT" : fmt::format("{:.0f} * DT", stride), "ms")),
         fmt::format("simulation.run({}, {})", api_.quantity(fmt::format("{} * DT", plan_.first_model().steps), "ms"),
                     api_.quantity(values_["dt"], "ms")),
         "return simulation.samples(handle)[0][0][:, 1]"});
    auto parameters = values_.parameters();
    parameters.insert(parameters.begin(), "cells");
    python::lines all{"def simulate(" + comma_separated(parameters) + "):"};
    python::append(all, body, 4);
    return all;
}

std::string simulate_function::call(const suites::witness::term& t) const {
    auto arguments = values_.arguments(values_of(t));
    arguments.insert(arguments.begin(), cells_.cells_of(t.model));
    return "simulate(" + comma_separated(arguments) + ')';
}

} // namespace mechcheck::reports
