#include "reports/witness/cell_function.hpp"

#include <algorithm>
#include <cctype>
#include <cmath>
#include <utility>

#include <fmt/format.h>

namespace mechcheck::reports {
namespace {

using python::number;
using single_cv::step_at;

// Within its step, so that rounding cannot move it to the one before.
std::string train_of(const single_cv::instance& one, double dt_ms) {
    std::vector<std::string> events;
    for (const auto& e: one.events) {
        const int step = step_at(e.time, dt_ms);
        events.push_back(
            fmt::format("({:.10g}, {})", step == 0 ? 0 : (step + 0.4) * dt_ms, static_cast<float>(e.value)));
    }
    return python::list(events);
}

template <typename Item, typename Describe>
std::string list_of(const std::vector<Item>& items, Describe describe) {
    std::vector<std::string> texts(items.size());
    std::ranges::transform(items, texts.begin(), describe);
    return python::list(texts);
}

std::string charges_of(const single_cv::cell& c, double dt_ms) {
    std::vector<std::string> charges;
    double before = c.voltage;
    for (const auto& next: c.needs_charges() ? c.clamp : single_cv::schedule{}) {
        charges.push_back(fmt::format("({:.12g}, {:.15g})", std::max(step_at(next.time, dt_ms), 1) * dt_ms,
                                      next.value - std::exchange(before, next.value)));
    }
    return python::list(charges);
}

// Each starts and ends a little early, so that rounding cannot move it to the next step.
std::string pulses_of(const single_cv::protocol& m, const single_cv::cell& c) {
    const auto edge = [&](std::size_t k) {
        return std::max(0.0, ((k < c.injected.size() ? step_at(c.injected[k].time, m.dt) : m.steps + 1) - 0.2) * m.dt);
    };
    std::vector<std::string> pulses;
    for (std::size_t k = 0; k < c.injected.size(); ++k) {
        if (c.injected[k].value != 0 && edge(k + 1) > edge(k))
            pulses.push_back(
                fmt::format("({:.10g}, {:.10g}, {})", edge(k), edge(k + 1) - edge(k), c.injected[k].value));
    }
    return python::list(pulses);
}

// Arbor runs mechanisms in order of name, so this decides where its own come.
std::string company_prefix(bool comes_first, const std::string& mechanism) {
    const std::string usual = "arbor_";
    return comes_first == (usual < mechanism) ? usual : comes_first ? "0_" : "zz_";
}

std::string holding_capacitance() { return fmt::format("1e{:.0f}", std::log10(single_cv::holding_capacitance)); }

std::string truth(bool holds) { return holds ? "True" : "False"; }

} // namespace

std::string mechanism_expression(const script_context& context, const single_cv::value_table& globals) {
    std::string changes;
    const auto add = [&](const std::string& name, const std::string& value) {
        changes += (changes.empty() ? '/' : ',') + name + '=' + value;
    };
    for (std::size_t k = 0; k < context.info.globals.size(); ++k) {
        const auto& field = context.info.globals[k];
        const double value = globals.contains(field.name) ? globals.at(field.name) : field.default_value;
        if (value != context.declared.globals[k].default_value && !std::isnan(value)) add(field.name, number(value));
    }
    for (std::size_t k = 0; k < context.info.ions.size(); ++k) {
        if (context.info.ions[k].name != context.declared.ions[k].name)
            add(context.declared.ions[k].name, context.info.ions[k].name);
    }
    return changes.empty() ? "MECHANISM" : "MECHANISM + " + python::text(changes);
}

cell_function::cell_function(const suites::witness::plan& p, const script_context& context, const arbor_api& api):
    context_(context), api_(api), first_(p.first_protocol().probed()),
    prefix_(company_prefix(p.first_protocol().is_company_first, context.declared.name)), dt_(p.first_protocol().dt),
    has_plastic_synapse_(p.first_protocol().has_plastic_synapse) {
    std::vector<std::pair<const single_cv::protocol*, const single_cv::cell*>> all{{&p.first_protocol(), &first_}};
    for (const auto& one: p.sides) {
        for (const auto& t: one.terms) {
            for (const auto& c: t.protocol.cells) all.emplace_back(&t.protocol, &c);
        }
    }
    for (const auto& [m, c]: all) {
        for (const auto& one: c->instances)
            shares_parameters_ = shares_parameters_ && one.parameters == c->instances.front().parameters;
    }
    for (const auto& [m, c]: all) values_.note(values_of(*m, *c));
}

std::string cell_function::ion_variable(std::size_t ion, const std::string& what) const {
    const auto& name = first_.ions[ion].name;
    const bool is_word = !name.empty() && std::ranges::all_of(name, [](char c) { return c >= 'a' && c <= 'z'; });
    return (is_word ? name : fmt::format("ion{}", ion)) + '_' + what;
}

variables::call cell_function::values_of(const single_cv::protocol& m, const single_cv::cell& c) const {
    variables::call values{
        {"is_used", truth(!c.instances.empty())}, {"voltage", number(c.voltage)}, {"is_held", truth(c.is_held)}};
    if (c.instances.empty()) return values;
    const auto parameters = [](const single_cv::instance& one) { return python::dictionary(one.parameters); };
    values.insert(
        {{"celsius", number(c.temperature)},
         {"area", number(c.area)},
         {"diameter", number(c.diameter)},
         {"cover", number(context_.info.may_share_cvs() ? 1 : c.instances.front().strength)},
         {"clamp", c.clamp.empty() || c.needs_charges()
                       ? "None"
                       : python::text(prefix_ + "v_clamp/v0=" + number(c.last_voltage()))},
         {"has_detector", truth(c.detector || m.has_plastic_synapse)},
         {"threshold", number(c.detector.value_or(0))},
         {"leak", number(c.leak)},
         {"pulses", pulses_of(m, c)},
         {"voltage_steps", charges_of(c, m.dt)},
         {"name", mechanism_expression(context_, m.globals)},
         {"parameters", shares_parameters_ ? parameters(c.instances.front()) : list_of(c.instances, parameters)}});
    // Only where it is used, since otherwise it would show as a difference between the runs.
    if (c.needs_charges() || std::ranges::any_of(c.ions, [](const auto& ion) { return ion.added != 0; }))
        values["step"] = m.dt == dt_ ? "DT" : number(m.dt);
    if (c.leak > 0)
        values["leak_name"] = python::text(prefix_ + "pas/e=" + number(c.leak_reversal.value_or(c.voltage)));
    if (context_.info.kind == abi::kind::point)
        values["trains"] = list_of(c.instances, [&](const auto& one) { return train_of(one, m.dt); });
    if (context_.info.kind == abi::kind::junction)
        values["peers"] = list_of(
            c.instances, [](const auto& one) { return fmt::format("({}, {})", one.peer.value(), one.strength); });
    for (std::size_t n = 0; n < c.ions.size(); ++n) {
        values.insert({{ion_variable(n, "inside"), number(c.ions[n].internal)},
                       {ion_variable(n, "outside"), number(c.ions[n].external)},
                       {ion_variable(n, "reversal"), number(c.ions[n].reversal)},
                       {ion_variable(n, "channel"), number(c.ions[n].channel)},
                       {ion_variable(n, "nernst"), truth(c.ions[n].has_nernst)},
                       {ion_variable(n, "added"), number(c.ions[n].added)},
                       {ion_variable(n, "later"), number(c.ions[n].steps.empty() ? 0 : c.ions[n].steps.back().value)}});
    }
    return values;
}

std::string cell_function::cells_of(const single_cv::protocol& m) const {
    return list_of(m.cells,
                   [&](const auto& c) { return "cell(" + comma_separated(values_.arguments(values_of(m, c))) + ')'; });
}

std::string cell_function::built_in(const std::string& name) const { return python::text(prefix_ + name); }

std::string cell_function::step() const {
    return is_set("voltage_steps") || is_ever_set("added") ? values_["step"] : "DT";
}

// Whether a variable is ever true, in Python's sense.
bool cell_function::is_set(const std::string& variable) const {
    constexpr std::array nothing{"0", "False", "None", "[]"};
    return std::ranges::none_of(nothing, [&](const char* value) { return values_.is(variable, value); });
}

// The same for that variable of any ion.
bool cell_function::is_ever_set(const std::string& what) const {
    for (std::size_t n = 0; n < first_.ions.size(); ++n) {
        if (is_set(ion_variable(n, what))) return true;
    }
    return false;
}

std::string cell_function::input_method() const {
    if (context_.info.kind == abi::kind::junction) return "gap_junctions_on";
    return context_.info.kind == abi::kind::point || is_ever_set("added") ? "event_generators" : "";
}

void cell_function::add_if(python::lines& all, const std::string& variable, const python::lines& body) const {
    if (!is_set(variable)) return;
    if (values_.varies(variable)) all.push_back("if " + variable + ':');
    python::append(all, body, values_.varies(variable) ? 4 : 0);
}

python::lines cell_function::preparation() const {
    python::lines all;
    if (is_ever_set("nernst") || is_ever_set("added") || is_set("clamp") || is_set("leak") || has_plastic_synapse_ ||
        context_.info.kind == abi::kind::junction)
        all.push_back(fmt::format("properties.catalogue.extend(A.default_catalogue(), {})", built_in("")));
    if (is_ever_set("channel"))
        all.push_back(fmt::format("properties.catalogue.extend(A.allen_catalogue(), {})", built_in("")));
    if (is_ever_set("later"))
        all.push_back(fmt::format("properties.catalogue.extend(A.bbp_catalogue(), {})", built_in("bbp_")));
    for (std::size_t n = 0; n < first_.ions.size(); ++n) {
        const auto& species = first_.ions[n];
        const bool diffuses = n < context_.info.ions.size() && context_.info.ions[n].uses_diffusive;
        all.push_back(
            fmt::format("properties.set_ion({}, valence={}, int_con={}, ext_con={}, rev_pot={}{})",
                        python::text(species.name), species.valence, api_.quantity(number(species.internal), "mM"),
                        api_.quantity(number(species.external), "mM"), api_.quantity(number(species.reversal), "mV"),
                        diffuses ? ", diff=" + api_.quantity("1e-9", "m2 / U.s") : ""));
    }
    return all;
}

python::lines cell_function::membrane() const {
    python::lines all{
        fmt::format("radius, length = {0} / 2, {1} / (np.pi * {0})  # µm", values_["diameter"], values_["area"]),
        "tree = A.segment_tree()", "tree.append(A.mnpos, A.mpoint(0, 0, 0, radius), A.mpoint(length, 0, 0, radius), 1)",
        fmt::format("decor = A.decor().set_property(Vm={}, tempK={})", api_.quantity(values_["voltage"], "mV"),
                    api_.quantity("(273.15 + " + values_["celsius"] + ')', "Kelvin"))};
    add_if(all, "is_held",
           {fmt::format("decor.set_property(cm={})  # a clamp: no current can charge this",
                        api_.quantity(holding_capacitance(), "F / U.m2"))});
    for (std::size_t n = 0; n < first_.ions.size(); ++n) {
        std::string changes;
        for (const auto& [what, keyword, unit]:
             {std::array{"inside", "int_con", "mM"}, {"outside", "ext_con", "mM"}, {"reversal", "rev_pot", "mV"}}) {
            if (values_.varies(ion_variable(n, what)))
                changes += fmt::format(", {}={}", keyword, api_.quantity(ion_variable(n, what), unit));
        }
        if (!changes.empty())
            all.push_back(fmt::format("decor.set_ion({}{})", python::text(first_.ions[n].name), changes));
    }
    return all;
}

// The arguments of A.density() and its like.
std::string cell_function::mechanism(const std::string& index) const {
    if (values_.is("parameters", "{}")) return values_["name"];
    return values_["name"] + ", " + values_["parameters"] + (shares_parameters_ ? "" : index);
}

python::lines cell_function::synapses() const {
    if (values_.is("trains", "[[]]"))
        return {fmt::format("decor.place(CENTRE, A.synapse({}), \"synapse\")", mechanism("[0]"))};
    return {fmt::format("for k, train in enumerate({}):  # for each synapse its events: ms, weight", values_["trains"]),
            fmt::format("    decor.place(CENTRE, A.synapse({}), f\"synapse{{k}}\")", mechanism("[k]")),
            fmt::format(
                "    inputs += [A.event_generator(f\"synapse{{k}}\", w, A.explicit_schedule([{}])) for t, w in train]",
                api_.quantity("t", "ms"))};
}

python::lines cell_function::placement() const {
    const auto region = values_.varies("cover")    ? "f\"(cable 0 0 {cover})\""
                        : values_.is("cover", "1") ? "\"(all)\""
                                                   : "\"(cable 0 0 " + values_["cover"] + ")\"";
    switch (context_.info.kind) {
    case abi::kind::point: return synapses();
    case abi::kind::junction:
        return {fmt::format("for k, (peer, weight) in enumerate({}):", values_["peers"]),
                fmt::format("    decor.place(CENTRE, A.junction({}), f\"end{{k}}\")", mechanism("[k]")),
                "    inputs.append(A.gap_junction_connection((peer, \"port\"), f\"end{k}\", weight))"};
    case abi::kind::voltage: return {fmt::format("decor.paint({}, A.voltage_process({}))", region, mechanism(""))};
    case abi::kind::density: return {fmt::format("decor.paint({}, A.density({}))", region, mechanism(""))};
    case abi::kind::reversal_potential: break;
    }
    python::lines all{fmt::format("method = A.mechanism({})", mechanism(""))};
    if (!values_.is("parameters", "{}") && values_.is("name", "MECHANISM")) {
        // Making them GLOBAL is the usual cure for SIMD code.
        python::append(
            all, {"if not properties.catalogue[MECHANISM].parameters:  # this build has them as GLOBAL",
                  fmt::format("    method = MECHANISM + \"/\" + \",\".join(f\"{{k}}={{v}}\" for k, v in {}.items())",
                              values_["parameters"])});
    }
    for (const auto& use: context_.info.ions) {
        if (use.writes_reversal) all.push_back(fmt::format("decor.set_ion({}, method=method)", python::text(use.name)));
    }
    return all;
}

// Each pulse starts a little early, so that rounding cannot move it to the next step.
python::lines cell_function::voltage_steps() const {
    return {fmt::format("for time, change in {}:  # ms, mV: a charge moves the clamp in one step",
                        values_["voltage_steps"]),
            fmt::format(
                "    pulse = {}, {}, {}", api_.quantity("(time - " + step() + " / 4)", "ms"),
                api_.quantity("0.9 * " + step(), "ms"),
                api_.quantity(
                    fmt::format("change / {} * {} * {} / 1000", step(), holding_capacitance(), values_["area"]), "nA")),
            fmt::format("    decor.place(CENTRE, {})", arbor_api::current_clamp("*pulse"))};
}

python::lines cell_function::company() const {
    python::lines all;
    add_if(all, "voltage_steps", voltage_steps());
    add_if(all, "clamp",
           {fmt::format("decor.paint(\"(all)\", A.voltage_process({}))  # from the second step on", values_["clamp"])});
    if (is_set("leak"))
        add_if(all, "leak",
               {fmt::format("decor.paint(\"(all)\", A.density({}, {{\"g\": {}}}))", values_["leak_name"],
                            values_["leak"])});
    add_if(all, "pulses",
           {fmt::format("for start, duration, current in {}:", values_["pulses"]),
            fmt::format("    pulse = {}, {}, {}", api_.quantity("start", "ms"), api_.quantity("duration", "ms"),
                        api_.quantity("current", "nA")),
            fmt::format("    decor.place(CENTRE, {})", arbor_api::current_clamp("*pulse"))});
    if (has_plastic_synapse_)
        all.push_back(fmt::format("decor.place(CENTRE, A.synapse({}), \"plastic\")  # so that post_event is called",
                                  built_in("expsyn_stdp")));
    add_if(all, "has_detector",
           {fmt::format("decor.place(CENTRE, A.threshold_detector({}), \"spike\")",
                        api_.quantity(values_["threshold"], "mV"))});
    for (std::size_t n = 0; n < first_.ions.size(); ++n) {
        const auto& ion = first_.ions[n].name;
        const auto channel = ion_variable(n, "channel"), added = ion_variable(n, "added"),
                   later = ion_variable(n, "later");
        add_if(all, channel,
               {fmt::format("decor.paint(\"(all)\", A.density({}, {{\"gbar\": {}}}))  # a channel, always open",
                            built_in("Kv3_1/vshift=-500,k=" + ion), values_[channel])});
        add_if(all, ion_variable(n, "nernst"),
               {fmt::format("decor.set_ion({}, method={})", python::text(ion), built_in("nernst/x=" + ion))});
        add_if(all, later,
               {fmt::format("step = {{\"initCai\": {}, \"minCai\": {}, \"decay\": DT / 2, \"gamma\": 0}}  # mM, mM, ms",
                            values_[ion_variable(n, "inside")], values_[later]),
                fmt::format("decor.paint(\"(all)\", A.density({}, step))  # a pool that steps its concentration",
                            built_in("bbp_CaDynamics_E2/ca=" + ion))});
        add_if(all, added,
               {fmt::format("decor.place(CENTRE, A.synapse({}, {{\"alpha\": {}}}), \"inject\")",
                            built_in("inject/x=" + ion), values_[added]),
                fmt::format("inputs.append(A.event_generator(\"inject\", 1, A.explicit_schedule([{}])))",
                            api_.quantity("1.4 * " + step(), "ms"))});
    }
    return all;
}

python::lines cell_function::definition() const {
    const bool has_inputs = !input_method().empty();
    auto body = membrane();
    if (has_inputs) body.emplace_back("inputs = []");
    if (context_.info.kind == abi::kind::junction)
        body.push_back(fmt::format("decor.place(CENTRE, A.junction({}), \"port\")  # for other cells to connect to",
                                   built_in("gj")));
    auto mechanisms = placement();
    python::append(mechanisms, company());
    add_if(body, "is_used", mechanisms);
    body.emplace_back(has_inputs ? "return A.cable_cell(tree, decor), inputs" : "return A.cable_cell(tree, decor)");
    python::lines all{"def cell(" + comma_separated(values_.parameters()) + "):"};
    python::append(all, body, 4);
    return all;
}

} // namespace mechcheck::reports
