#include "suites/neuron/pairing.hpp"

#include "suites/clamp/survey.hpp"
#include "suites/experiments/cells.hpp"

namespace mechcheck::suites::neuron {
namespace {

bool lists(const std::vector<std::string>& names, const std::string& name) {
    return std::ranges::count(names, name) > 0;
}

// By the configuration, or by a derived name such as pas/e=-80.
bool is_chosen(const subject& s, const abi::field_info& field) {
    const auto& declared = s.references().declared.globals;
    const auto k = index_of(declared, field.name);
    return s.settings().parameters.contains(field.name) || (k && declared[*k].default_value != field.default_value);
}

} // namespace

pairing::pairing(subject& s, const neuron::original& known):
    port_(s), original_(known), usual_{.description = "the clamp protocols of the comparison with NEURON",
                                       .cells = {plain_cell(s, 0)}} {
    usual_.probed().area = patch_area;
    const auto& nominal = survey_of(s).nominal;
    for (std::size_t k = 0; k < nominal.size(); ++k) {
        const auto& field = parameter_field(s.info(), k);
        const auto mapped = known.mapping.of(field.name);
        double& value = value_of(s.info(), usual_, field.name) = nominal[k];
        if (!known.is.parameters.contains(mapped.original)) continue;
        shared_.push_back({field, known.is.parameters.at(mapped.original) * mapped.scale});
        // The survey has moved those zeros that would leave the mechanism silent.
        const bool is_woken = shared_.back().original_default == 0 && field.default_value == 0;
        if (!is_chosen(s, field) && !is_woken) value = shared_.back().original_default;
    }
    for (const auto& species: s.species()) {
        if (lists(known.is.ions, species.name) || index_of(s.settings().ions, species.name)) ions_.push_back(species);
    }
    for (const auto& species: s.settings().ions) {
        if (lists(known.is.ions, species.name) && !index_of(ions_, species.name)) {
            ions_.push_back(species);
            usual_.probed().ions.push_back(setup_of(species));
        }
    }
}

const abi::ion_info* pairing::ported_ion(const abi::ion_species& species) const {
    const auto k = index_of(port_.info().ions, species.name);
    return k ? &port_.info().ions[*k] : nullptr;
}

bool pairing::either_reads(const abi::ion_species& species, abi::ion_field field) const {
    const auto* ion = ported_ion(species);
    return lists(original_.is.reads, variable_name(species.name, field)) ||
           (ion && field == abi::ion_field::internal && ion->reads_internal) ||
           (ion && field == abi::ion_field::external && ion->reads_external);
}

bool pairing::either_writes(const abi::ion_species& species, abi::ion_field field) const {
    const auto* ion = ported_ion(species);
    return lists(original_.is.writes, variable_name(species.name, field)) ||
           (ion && field != abi::ion_field::current && ion->may_write(field));
}

std::vector<output> pairing::outputs() const {
    using abi::ion_field;
    const auto* current_unit = original_.is.is_point ? "nA" : "mA/cm²";
    std::vector<output> all;
    for (const auto& species: ions_) {
        all.push_back({variable_name(species.name, ion_field::current), current_unit, output::role::current});
        for (auto field: {ion_field::internal, ion_field::external, ion_field::reversal}) {
            if (either_writes(species, field))
                all.push_back(
                    {variable_name(species.name, field), std::string(unit_of(field)), output::role::ion_value});
        }
    }
    all.push_back({"i", current_unit, output::role::nonspecific});
    return all;
}

std::vector<output> pairing::shared_states() const {
    std::vector<output> states;
    const auto noticed = outputs();
    for (const auto& state: port_.info().states) {
        if (lists(original_.is.states, state.name) && !abi::index_of(noticed, state.name))
            states.push_back({state.name, state.unit, output::role::state});
    }
    return states;
}

recording pairing::run_port(const trial& t, const distortion& change) const {
    const auto& info = port_.info();
    auto p = slowed(protocol_of(t), change.time_factor);
    for (const auto& o: t.outputs) {
        p.probes.push_back(
            o.what == output::role::state
                ? single_cv::probe{single_cv::probe::kind::state, index_of(info.states, o.name).value()}
                : probe_named(info, p.probed(), o.what == output::role::nonspecific ? "vec_i" : o.name).value());
    }
    for (auto& c: p.cells) {
        for (auto& ion: c.ions) ion.reversal += change.shifts_currents ? change.voltage_shift : 0;
    }
    single_cv::host cells(port_.mechanism(), std::move(p));
    if (change.voltage_shift != 0) {
        cells.beside_call = [&](abi::callback which, bool is_after) {
            if (which == abi::callback::compute_currents && !change.shifts_currents) return;
            for (std::size_t k = 0; k < cells.width(); ++k)
                cells.voltage(k) += (is_after ? -1 : 1) * change.voltage_shift;
        };
    }
    cells.initialise();
    recording recorded{{}, cells.record().values};
    for (std::size_t at = 0; at < recorded.values.size(); ++at) {
        if (t.outputs[at / t.sweeps.size() % t.outputs.size()].is_current()) recorded.values[at] /= from_neuron_current;
    }
    separate_nonspecific(t, recorded);
    return recorded;
}

std::vector<recording> pairing::run_original(const std::vector<trial>& trials) const {
    const auto translate = [&](single_cv::value_table& values) {
        for (const auto& [name, value]: std::exchange(values, {})) {
            const auto mapped = original_.mapping.of(name);
            // A port may also have made a parameter of what the original reads from an ion of its own, such as eh.
            const bool is_of_own_ion =
                lists(original_.is.reads, mapped.original) && std::ranges::none_of(ions_, [&](const auto& ion) {
                    return std::ranges::any_of(abi::all_ion_fields, [&](auto field) {
                        return variable_name(ion.name, field) == mapped.original;
                    });
                });
            if (original_.is.parameters.contains(mapped.original) || is_of_own_ion)
                values[mapped.original] = value / mapped.scale;
        }
    };
    std::vector<run_request> requests;
    for (auto t: trials) {
        for (auto& weight: t.weights) weight /= original_.mapping.weight_scale;
        translate(t.base.globals);
        translate(t.base.probed().instances.front().parameters);
        std::erase_if(t.base.probed().ions, [&](const auto& ion) { return !index_of(ions_, ion.name); });
        requests.push_back({protocol_of(t), t.outputs, t.uses_tables});
    }
    auto recordings = original_.run(requests);
    for (std::size_t k = 0; k < trials.size(); ++k) separate_nonspecific(trials[k], recordings[k]);
    return recordings;
}

double& value_of(const abi::mechanism_info& info, protocol& p, const std::string& name) {
    return (index_of(info.globals, name) ? p.globals : p.probed().instances.front().parameters)[name];
}

protocol without_defaults(const abi::mechanism_info& info, protocol p) {
    const auto drop = [](single_cv::value_table& values, const std::vector<abi::field_info>& fields) {
        for (const auto& field: fields) {
            if (values.at(field.name) == field.default_value) values.erase(field.name);
        }
    };
    drop(p.globals, info.globals);
    for (auto& c: p.cells) drop(c.instances.front().parameters, info.parameters);
    return p;
}

} // namespace mechcheck::suites::neuron
