#include "suites/witness/models.hpp"

#include <cmath>

#include "suites/clamp/survey.hpp"
#include "suites/dynamics/cell_batch.hpp"

namespace mechcheck::suites::witness {
namespace {

using abi::ion_field;

constexpr double reading_feeder = 0.1; // [S/cm²] its current in A/m² is then its driving force in mV

value_table table_of(const std::vector<named_value>& values) {
    value_table table;
    for (const auto& [name, value]: values) table[name] = value;
    return table;
}

int step_at(double time_ms) { return static_cast<int>(std::lround(time_ms / usual_dt)); }

std::vector<pulse> pulses_of(const std::vector<timed_value>& levels, double end_ms) {
    std::vector<pulse> pulses;
    for (std::size_t k = 0; k < levels.size(); ++k) {
        const double end = k + 1 < levels.size() ? levels[k + 1].time : end_ms;
        if (levels[k].value != 0) pulses.push_back({levels[k].time, end - levels[k].time, levels[k].value});
    }
    return pulses;
}

ion ion_of(const abi::ion_info& use, const ion_conditions& given, bool is_read_off) {
    ion made{given.name,     given.valence,  use.uses_diffusive ? given.diffusive : given.internal,
             given.external, given.reversal, given.feeder};
    if (is_pool_of(use) && given.current != 0) made.feeder = weak_feeder;
    if (is_read_off) made.feeder = reading_feeder;
    made.has_nernst = is_pool_of(use) && given.valence != 0 && (made.feeder > 0 || use.reads_reversal);
    return made;
}

// Held at the voltage that its clamp had `back` changes before the end.
cell cell_of(const subject& s, const instance_conditions& given, std::size_t back, double end_ms) {
    const bool is_point = s.info().kind == abi::kind::point;
    cell made{.voltage = given.initial_voltage,
              .is_held = !given.clamp.empty(),
              .temperature = given.temperature,
              .diameter = given.diameter,
              .area = is_point ? 1000 / given.weight : given.area,
              .cover = s.info().may_share_cvs() || given.weight == 0 ? 1 : given.weight,
              .leak = given.leak,
              .leak_reversal = given.leak > 0 ? given.initial_voltage : 0,
              .pulses = pulses_of(given.injected, end_ms)};
    if (made.is_held) made.jump = given.clamp[given.clamp.size() - 1 - std::min(back, given.clamp.size() - 1)].value;
    if (made.jump == made.voltage) made.jump.reset();
    // Arbor runs a reversal potential only where something uses its ions.
    const bool is_read_off = made.is_held && s.info().kind == abi::kind::reversal_potential;
    for (std::size_t n = 0; n < given.ions.size(); ++n)
        made.ions.push_back(ion_of(s.info().ions[n], given.ions[n], is_read_off));
    return made;
}

// Merged synapses become several again, and take turns at the events.
void add_instances(const subject& s, const instance_conditions& given, cell& c) {
    const auto first = c.instances.size(), count = static_cast<std::size_t>(given.multiplicity);
    c.instances.resize(first + count, {table_of(given.parameters)});
    if (s.info().kind == abi::kind::junction) c.instances.back().strength = given.weight * given.area / 1000;
    for (std::size_t k = 0; k < given.events.size(); ++k)
        c.instances[first + k % count].events.push_back({step_at(given.events[k].time), given.events[k].value});
}

// A held junction gets a cell of its own for its peer, and two free ones get each other.
void connect_peers(const std::vector<instance_conditions>& sorted, model& m) {
    const auto own_cells = m.cells.size();
    auto given = sorted.begin();
    for (std::size_t c = 0; c < own_cells; ++c) {
        for (std::size_t k = 0; k < m.cells[c].instances.size(); ++k, ++given) {
            m.cells[c].instances[k].peer = m.cells[c].is_held ? m.cells.size() : own_cells - 1 - c;
            if (!m.cells[c].is_held) continue;
            m.cells.push_back(emptied(m.cells[c]));
            m.cells.back().voltage = given->peer_voltage.value_or(usual_voltage);
        }
    }
}

model model_of(const subject& s, const conditions& under, std::size_t back, int most_steps) {
    constexpr int lag = 4; // [steps] for Arbor's clamp to take hold, and for a state to reach an output
    const double steps = std::min(1.25 * under.time / usual_dt + lag, static_cast<double>(most_steps));
    model m{.cells = {}, .globals = table_of(under.globals), .dt = usual_dt, .steps = static_cast<int>(steps)};
    auto sorted = under.instances;
    std::ranges::stable_sort(sorted, {}, &instance_conditions::cv);
    for (std::size_t k = 0; k < sorted.size(); ++k) {
        const int distance = k == 0 ? 1 : sorted[k].cv - sorted[k - 1].cv;
        if (distance > 1) m.cells.push_back(emptied(m.cells.back()));
        if (distance > 0) m.cells.push_back(cell_of(s, sorted[k], back, m.duration()));
        if (sorted[k].number == under.instance) m.measured = m.cells.size() - 1;
        add_instances(s, sorted[k], m.cells.back());
    }
    if (s.info().kind == abi::kind::junction) connect_peers(sorted, m);
    return m;
}

model without_jumps(model m) {
    for (auto& c: m.cells) {
        c.voltage = c.held_voltage();
        c.jump.reset();
    }
    return m;
}

// A jump through the detector's threshold is a spike, at the end of the first step.
model with_spikes(model m) {
    constexpr double spike_peak = 30; // [mV]
    for (auto& c: m.cells) {
        if (c.instances.empty()) continue;
        c.voltage = usual_voltage;
        c.jump = spike_peak;
    }
    return m;
}

std::optional<reading> ion_reading(const subject& s, const std::string& quantity) {
    constexpr std::array<std::pair<ion_field, probe::kind>, 5> probed{{{ion_field::current, probe::kind::ion_current},
                                                                       {ion_field::reversal, probe::kind::ion_current},
                                                                       {ion_field::internal, probe::kind::internal},
                                                                       {ion_field::external, probe::kind::external},
                                                                       {ion_field::diffusive, probe::kind::diffusive}}};
    for (std::size_t n = 0; n < s.info().ions.size(); ++n) {
        for (const auto& [field, what]: probed) {
            if (variable_name(s.info().ions[n].name, field) == quantity)
                return reading{quantity, std::string(unit_of(field)), {{{what, n}, 1}}, field == ion_field::reversal};
        }
    }
    return {};
}

// One variable, or a sum such as "open + closed".
std::optional<reading> state_reading(const subject& s, const std::string& quantity) {
    constexpr std::string_view plus = " + ";
    if (s.info().kind != abi::kind::density && s.info().kind != abi::kind::point) return {};
    reading sum{quantity, "", {}};
    for (std::size_t start = 0; start <= quantity.size();) {
        const auto end = std::min(quantity.find(plus, start), quantity.size());
        const auto state = abi::index_of(s.info().states, quantity.substr(start, end - start));
        if (!state) return {};
        sum.unit = s.info().states[*state].unit;
        sum.probes.push_back({{probe::kind::state, *state}, 1});
        start = end + plus.size();
    }
    return sum;
}

} // namespace

std::vector<model> models_of(const subject& s, const conditions& under, int most_steps) {
    std::vector<model> models;
    const auto add = [&](const model& m) {
        if (std::ranges::count(models, m) == 0) models.push_back(m);
    };
    const auto* given = under.measured();
    if (given && !given->spikes.empty() && !given->clamp.empty() && s.info().receives(abi::callback::post_event))
        add(with_spikes(model_of(s, under, 0, most_steps)));
    for (std::size_t back = 0; given && back < std::max<std::size_t>(given->clamp.size(), 1); ++back) {
        const auto m = model_of(s, under, back, most_steps);
        if (s.info().kind != abi::kind::voltage) add(m); // a CV takes only one voltage process
        add(without_jumps(m));
    }
    return models;
}

std::vector<model> usual_models(subject& s, int steps) {
    constexpr double conductance_step = 0.02; // [µS]
    const auto sites = cells_side_by_side(s, survey_of(s).nominal, 1);
    conditions under{.globals = changed_values(s.info().globals, sites.globals),
                     .instances = {conditions_of(s, sites.sites.front(), 0)}};
    auto& given = under.instances.front();
    given.initial_voltage = resting_voltage;
    if (s.info().kind == abi::kind::point) given.events = {{0, conductance_step}};
    const auto range = s.settings().voltage;
    std::vector<model> models;
    for (double share: {0.7, 0.3, 0.5, 1.0, 0.0}) {
        given.clamp = {{0, std::lerp(range.low + off_round, range.high - off_round, share)}};
        given.temperature = s.settings().temperatures[models.size() % s.settings().temperatures.size()];
        models.push_back(models_of(s, under).front());
        models.back().steps = steps;
    }
    return models;
}

model only_probed_cell(const subject& s, const model& whole) {
    auto m = whole;
    m.cells = {whole.probed()};
    m.measured = 0;
    for (std::size_t k = 0; k < whole.probed().instances.size() && s.info().kind == abi::kind::junction; ++k) {
        m.cells.front().instances[k].peer = m.cells.size();
        m.cells.push_back(emptied(whole.cells[whole.probed().instances[k].peer]));
    }
    return m;
}

cell emptied(cell c) {
    c.instances.clear();
    c.jump.reset();
    return c;
}

bool reading::can_read(const model& m) const {
    const auto& c = m.probed();
    if (is_reversal)
        return c.is_held && !c.jump && c.voltage_steps.empty() && c.ions[probes.front().first.index].feeder > 0;
    return !is(probe::kind::state) || c.instances.size() == 1;
}

side reading::of(const model& m, std::string variable, std::string phrase) const {
    side made{std::move(variable), std::move(phrase), {}};
    for (const auto& [where, factor]: probes) made.terms.push_back({m, where, factor});
    if (!is_reversal) return made;
    made.offset = m.probed().voltage;
    made.remark = "The reversal potential is v - i/g of the channel.";
    made.terms.front().factor = -reading_feeder / m.probed().ions[probes.front().first.index].feeder;
    return made;
}

std::optional<reading> reading_of(const subject& s, const std::string& quantity) {
    if (quantity == "v" || quantity == "vec_v") return reading{"v", "mV", {{{probe::kind::voltage}, 1}}};
    if (quantity == "vec_i") return reading{"membrane current", "A/m²", {{{probe::kind::current}, 1}}};
    const auto of_ion = ion_reading(s, quantity);
    return of_ion ? of_ion : state_reading(s, quantity);
}

std::vector<reading> readings_from(const subject& s, const std::string& quantity) {
    std::vector<std::string> names{quantity};
    for (const auto& use: s.info().ions) {
        for (auto field: {ion_field::reversal, ion_field::internal, ion_field::external, ion_field::diffusive}) {
            if (use.may_write(field)) names.push_back(variable_name(use.name, field));
        }
    }
    names.insert(names.end(), {"vec_i", "v"});
    std::vector<reading> readings;
    for (const auto& name: names) {
        const auto r = reading_of(s, name);
        if (r && !abi::index_of(readings, r->name)) readings.push_back(*r);
    }
    std::ranges::stable_sort(readings, {}, [](const reading& r) { return r.is(probe::kind::state); });
    return readings;
}

side add_scaled(side a, double factor, const side& b) {
    a.offset += factor * b.offset;
    for (auto t: b.terms) {
        t.factor *= factor;
        a.terms.push_back(std::move(t));
    }
    return a;
}

} // namespace mechcheck::suites::witness
