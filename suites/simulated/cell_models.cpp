#include "suites/simulated/cell_models.hpp"

#include <cmath>
#include <deque>

#include <fmt/format.h>

#include "abi/guards/float_mode.hpp"
#include "reference_sim/simulate.hpp"
#include "suites/causes/remedies.hpp"
#include "suites/clamp/contracts.hpp"
#include "suites/simulated/ion_drive.hpp"
#include "support/input_error.hpp"
#include "support/wording.hpp"

namespace mechcheck::suites {
namespace {

using abi::ion_field;
using probed = sim::probe::quantity;

constexpr double calcium_diffusivity = 2e-10; // [m²/s] for any diffusing ion
constexpr double drive_rounding = 1e-16;      // [A/m²] what taking off the drive leaves of it

constexpr double sample_interval = 0.25; // [ms]
constexpr double just_after_grid = 1e-6; // [ms] puts an event in the same place for every dt

bool is_shared(const subject& s, const std::string& parameter) {
    const auto& others = s.references().counterpart_parameters;
    return !others || std::ranges::count(*others, parameter) > 0;
}

// Builds cells around one mechanism and turns their traces into a behaviour.
class rig {
public:
    rig(subject& s, const abi::mechanism& tested, double dt, double duration): subject_(s), tested_(tested) {
        model_ = {.dt = dt, .duration = duration, .one_group = true, .ions = s.species()};
        auto& info = tested_.info;
        const auto& nominal = survey_of(s).nominal;
        for (std::size_t k = 0; k < nominal.size(); ++k) {
            auto& table = k < nominal.parameters.size() ? info.parameters : info.globals;
            if (const auto own = index_of(table, parameter_field(s.info(), k).name))
                table[*own].default_value = nominal[k];
        }
        for (auto& species: model_.ions) {
            const auto& ion = info.ions[index_of(info.ions, species.name).value()];
            species.diffusivity = ion.uses_diffusive ? calcium_diffusivity : 0;
            helpers_.push_back(make_ion_drive(species, !ion.writes_internal));
            if (info.kind == abi::kind::reversal_potential && ion.writes_reversal)
                model_.reversal_methods[ion.name] = {info.name};
        }
    }

    // `spread` moves each range parameter by up to that share, in a way that depends only on its name.
    sim::cell_type& add_cell(sim::cell_type cell, double spread = 0) {
        const auto& info = tested_.info;
        sim::mechanism_use use{info.name};
        for (const auto& field: info.parameters) {
            if (spread == 0 || !is_shared(subject_, field.name)) continue;
            unsigned hash = 0;
            for (char c: field.name) hash = hash * 31 + static_cast<unsigned char>(c);
            const double base = field.default_value != 0 ? field.default_value : off_zero(subject_, field);
            const double value = base * (1 + spread * (0.5 + (hash % 16) / 32.0));
            if (may_take(subject_, field, value)) use.parameters[field.name] = value;
        }
        const auto gid = static_cast<int>(model_.cells.size());
        for (const auto& helper: helpers_) cell.paintings.push_back({{helper.info.name}});
        if (info.kind == abi::kind::density || info.kind == abi::kind::voltage) cell.paintings.push_back({use});
        if (info.kind == abi::kind::junction) cell.junctions.push_back({use, middle});
        if (info.kind == abi::kind::point) {
            cell.synapses.push_back({use, middle});
            cell.detectors.push_back({middle, -30});
            for (int k = 0; 1 + 3 * k < model_.duration; ++k) {
                model_.events.push_back(
                    {1 + 3 * k + just_after_grid, {gid, 0}, 0.01F * static_cast<float>(1 + (k + gid) % 3)});
            }
        }
        return model_.cells.emplace_back(std::move(cell));
    }

    void join_last_two_cells() {
        const auto last = static_cast<int>(model_.cells.size()) - 1;
        model_.gap_junctions.push_back({{last - 1, 0}, {last, 0}, 0.01});
    }

    void observe(sim::cell_type& cell, std::string conditions) {
        const auto& info = tested_.info;
        const auto add = [&](std::string name, probed what, std::string owner = {}, ion_field field = {},
                             std::string state = {}) {
            cell.probes.push_back(
                {std::move(name), middle, sample_interval, what, std::move(owner), field, std::move(state)});
        };
        add("v", probed::voltage);
        add("vec_i", probed::current);
        for (const auto& ion: info.ions) {
            for (auto field: abi::all_ion_fields) {
                if (field != ion_field::conductance && ion.may_write(field))
                    add(variable_name(ion.name, field), probed::ion, ion.name, field);
            }
        }
        first_state_ = cell.probes.size();
        for (std::size_t k = 0; k < subject_.info().states.size(); ++k) {
            const auto& name = subject_.info().states[k].name;
            if (dynamic_states(subject_)[k] && index_of(info.states, name))
                add(name, probed::state, info.name, {}, name);
        }
        sweeps_.push_back(std::move(conditions));
    }

    behaviour run() const {
        behaviour result{.failure = {}, .interval = sample_interval, .sweeps = sweeps_, .variables = {}};
        const auto find = [&](const std::string& name) -> const abi::mechanism& {
            if (name == tested_.info.name) return tested_;
            return *std::ranges::find(helpers_, name, [](const auto& m) { return m.info.name; });
        };
        const auto mode = abi::float_mode::current();
        try {
            auto traces = sim::simulate(model_, find, {.guard = abi::guard::behind}).traces;
            const auto per_sweep = traces.size() / sweeps_.size();
            for (std::size_t k = 0; k < traces.size(); ++k) {
                if (k < per_sweep) result.variables.push_back({traces[k].name, traces[k].unit, k >= first_state_, {}});
                result.variables[k % per_sweep].sweeps.push_back(std::move(traces[k].values));
            }
            remove_drive(result);
        }
        catch (const sim::non_finite_value& error) {
            result.failure = error.what();
        }
        catch (const input_error& error) {
            result.failure = error.what();
        }
        mode.restore();
        return result;
    }

private:
    static constexpr sim::location middle{0, 0.5};

    // Leaves the mechanism's own share in each ion current, which could be far smaller than the drive's.
    void remove_drive(behaviour& recorded) const {
        const auto& voltage = recorded.variables.front().sweeps;
        for (const auto& species: model_.ions) {
            auto& current =
                recorded.variables[abi::index_of(recorded.variables, variable_name(species.name, ion_field::current))
                                       .value()];
            for (std::size_t sweep = 0; sweep < voltage.size(); ++sweep) {
                for (std::size_t k = 0; k < voltage[sweep].size(); ++k) {
                    auto& value = current.sweeps[sweep][k];
                    value -= drive_current(voltage[sweep][k], species.valence);
                    if (std::abs(value) < drive_rounding) value = 0;
                }
            }
        }
    }

    subject& subject_;
    abi::mechanism tested_;
    std::vector<abi::mechanism> helpers_;
    sim::model model_;
    std::vector<std::string> sweeps_;
    std::size_t first_state_ = 0;
};

} // namespace

behaviour record_behaviour(subject& s, const clamp_options& options) {
    constexpr int sweeps = 8;
    const auto& config = s.settings();
    const auto at_share = [&](double share) {
        return std::round(config.voltage.low + share * (config.voltage.high - config.voltage.low)) + off_round;
    };
    auto names = names_of(s.info().parameters);
    std::erase_if(names, [&](const auto& name) { return !is_shared(s, name); });
    std::ranges::sort(names);
    rig bench(s, options.stand_in ? *options.stand_in : s.mechanism(), options.dt, options.duration);
    for (int k = 0; k < sweeps; ++k) {
        const double hold = at_share(k % 2 ? 0.2 : 0.3), step = at_share(0.1 + 0.12 * k), tail = at_share(0.35);
        const double on = options.duration / 8, off = options.duration * 0.75;
        const bool varied = options.vary_parameters && k % 4 == 2 && !names.empty();
        sim::cell_type cell{.shape = sim::morphology::cylinder(20 + 5 * k, 2 + 0.25 * k),
                            .temperature = config.temperatures[k % config.temperatures.size()]};
        if (s.info().kind == abi::kind::junction) {
            cell.clamp = {{0, tail}};
            bench.add_cell(cell);
        }
        cell.clamp = {{on, hold}, {on, step}, {off, step}, {off, tail}};
        bench.observe(bench.add_cell(cell, varied ? 0.1 : 0),
                      fmt::format("step from {:.0f} to {:.0f} mV at {:g} °C{}", hold, step, cell.temperature,
                                  varied ? fmt::format(", with {} 5 to 10 % higher", listing(names)) : ""));
        if (s.info().kind == abi::kind::junction) bench.join_last_two_cells();
    }
    auto result = bench.run();
    if (result.failure.empty() || !options.vary_parameters) return result;
    auto plain = options;
    plain.vary_parameters = false;
    auto usual = record_behaviour(s, plain);
    if (usual.failure.empty()) usual.failure_when_varied = result.failure;
    return usual;
}

behaviour comparable_behaviour(subject& s) {
    auto usual = record_behaviour(s);
    if (s.mechanism().device || repeatability(s).status == status::fail) return usual;
    for (double held: {0.0, std::nan("")}) {
        auto other = remedied(s, {remedy::kind::fill_memory, {}, held});
        const auto again = record_behaviour(other);
        usual.reads_unset_memory |= again.failure != usual.failure || compare_behaviour(usual, again, s.rounding(), {});
    }
    return usual;
}

outcome expect_same_behaviour(subject& s, const behaviour& other, const side_names& names) {
    const auto own = comparable_behaviour(s);
    const auto gaps = describe_gaps(own, other);
    if (own.reads_unset_memory || other.reads_unset_memory) return blocked(obstacle::unset_memory, gaps);
    if (!own.failure.empty() && !other.failure.empty()) return blocked(obstacle::breaks_under_clamp, gaps);
    const auto change = compare_behaviour(own, other, s.settings().tolerances.against, names);
    return change ? with_difference(fail(change->message, change->plot), change->size) : pass(gaps);
}

} // namespace mechcheck::suites
