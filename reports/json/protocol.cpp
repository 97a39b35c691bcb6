// A protocol as JSON, both ways. Each instance is listed with all that its cell has.

#include "reports/json/json.hpp"

namespace mechcheck::reports {
namespace {

using namespace single_cv;

constexpr std::array<std::pair<abi::ion_field, const char*>, 3> stepped_fields{
    {{abi::ion_field::internal, "internal_steps_mM"},
     {abi::ion_field::external, "external_steps_mM"},
     {abi::ion_field::current, "current_steps_A_m2"}}};

json encode_table(const value_table& values) {
    auto object = json::object();
    for (const auto& [name, value]: values) object[name] = value;
    return object;
}

value_table decode_table(const json& object) {
    value_table values;
    for (const auto& [name, value]: object.get_ref<const json::object_t&>()) values[name] = decode_number(value);
    return values;
}

json encode_schedule(const schedule& changes) {
    auto list = json::array();
    for (const auto& [time, value, ramp]: changes) {
        list.push_back(json::array({time, value}));
        if (ramp > 0) list.back().push_back(ramp);
    }
    return list;
}

schedule decode_schedule(const json& list) {
    schedule changes;
    for (const auto& entry: list)
        changes.push_back({entry.at(0), decode_number(entry.at(1)), entry.size() > 2 ? entry[2].get<double>() : 0});
    return changes;
}

std::optional<double> number_if_there(const json& object, const char* key) {
    return object.contains(key) ? std::optional(decode_number(object[key])) : std::nullopt;
}

json encode_ion(const ion_setup& ion) {
    json value{{"name", ion.name},
               {"valence", ion.valence},
               {"internal_mM", ion.internal},
               {"external_mM", ion.external},
               {"diffusive_mM", ion.diffusive},
               {"reversal_mV", ion.reversal},
               {"current_A_m2", ion.current},
               {"feeder_S_cm2", ion.channel},
               {"added_mM", ion.added}};
    if (ion.has_nernst) value["nernst"] = true;
    for (const auto& [field, key]: stepped_fields) {
        for (const auto& change: ion.steps) {
            if (change.field == field) value[key].push_back(json::array({change.time, change.value}));
        }
    }
    return value;
}

ion_setup decode_ion(const json& value) {
    ion_setup ion{value.at("name"),         value.at("valence"),     value.at("internal_mM"),  value.at("external_mM"),
                  value.at("diffusive_mM"), value.at("reversal_mV"), value.at("current_A_m2"), value.at("feeder_S_cm2"),
                  value.at("added_mM"),     value.contains("nernst")};
    for (const auto& [field, key]: stepped_fields) {
        if (!value.contains(key)) continue;
        for (const auto& change: decode_schedule(value[key])) ion.steps.push_back({field, change.time, change.value});
    }
    return ion;
}

json encode_member(const cell& c, int cv, const instance& one) {
    auto clamp = c.clamp;
    if (c.is_held && (clamp.empty() || clamp.front().time > 0)) clamp.insert(clamp.begin(), {0, c.voltage});
    json value{{"number", one.number},
               {"cv", cv},
               {"weight", one.weight.value_or(one.strength)},
               {"multiplicity", one.multiplicity},
               {"temperature_degC", c.temperature},
               {"diameter_um", c.diameter},
               {"area_um2", c.area},
               {"initial_voltage_mV", c.voltage},
               {"clamp_mV", encode_schedule(clamp)},
               {"injected_nA", encode_schedule(c.injected)},
               {"parameters", encode_table(one.parameters)},
               {"states", encode_table(one.states)},
               {"ions", json::array()},
               {"events", encode_schedule(one.events)},
               {"spikes_ms", c.spikes},
               {"leak_S_cm2", c.leak}};
    for (const auto& ion: c.ions) value["ions"].push_back(encode_ion(ion));
    if (one.peer_voltage) value["peer_voltage_mV"] = *one.peer_voltage;
    if (one.peer) value["peer_cell"] = *one.peer;
    if (c.leak_reversal) value["leak_reversal_mV"] = *c.leak_reversal;
    if (c.detector) value["detector_mV"] = *c.detector;
    return value;
}

cell decode_cell(const json& value, int gap) {
    cell c{.voltage = value.at("initial_voltage_mV"),
           .is_held = !value.at("clamp_mV").empty(),
           .clamp = decode_schedule(value.at("clamp_mV")),
           .injected = decode_schedule(value.at("injected_nA")),
           .temperature = value.at("temperature_degC"),
           .diameter = value.at("diameter_um"),
           .area = value.at("area_um2"),
           .leak = value.at("leak_S_cm2"),
           .leak_reversal = number_if_there(value, "leak_reversal_mV"),
           .detector = number_if_there(value, "detector_mV"),
           .spikes = value.at("spikes_ms"),
           .instances = {},
           .gap = gap};
    for (const auto& ion: value.at("ions")) c.ions.push_back(decode_ion(ion));
    return c;
}

instance decode_member(const json& value) {
    instance one{.parameters = decode_table(value.at("parameters")),
                 .events = decode_schedule(value.at("events")),
                 .peer_voltage = number_if_there(value, "peer_voltage_mV"),
                 .states = decode_table(value.at("states")),
                 .weight = value.at("weight").get<double>(),
                 .multiplicity = value.at("multiplicity"),
                 .number = value.at("number")};
    if (value.contains("peer_cell")) one.peer = value["peer_cell"].get<std::size_t>();
    return one;
}

} // namespace

json encode(const protocol& p) {
    auto instances = json::array();
    int cv = -1;
    for (const auto& c: p.cells) {
        cv += 1 + c.gap;
        for (const auto& one: c.instances) instances.push_back(encode_member(c, cv, one));
    }
    json value{{"description", p.description},
               {"dt_ms", p.dt},
               {"coalesced", p.coalesces},
               {"globals", encode_table(p.globals)},
               {"instances", instances}};
    if (p.stride != 1) value["steps_per_sample"] = p.stride;
    if (p.seed) value["noise_seed"] = *p.seed;
    if (!p.is_company_first) value["company_runs_last"] = true;
    return value;
}

void decode(const json& value, protocol& p) {
    p = {.description = value.at("description"),
         .globals = decode_table(value.at("globals")),
         .dt = value.at("dt_ms"),
         .stride = value.value("steps_per_sample", 1),
         .coalesces = value.at("coalesced"),
         .is_company_first = !value.contains("company_runs_last")};
    if (value.contains("noise_seed")) p.seed = value["noise_seed"].get<std::uint64_t>();
    int last_cv = -1;
    for (const auto& entry: value.at("instances")) {
        const int cv = entry.at("cv");
        if (p.cells.empty() || cv != last_cv) p.cells.push_back(decode_cell(entry, cv - last_cv - 1));
        p.cells.back().instances.push_back(decode_member(entry));
        last_cv = cv;
    }
}

} // namespace mechcheck::reports
