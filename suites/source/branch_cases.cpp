#include "suites/source/branch_cases.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <set>

#include "nmodl/evaluation/branch_search.hpp"
#include "suites/clamp/survey.hpp"
#include "suites/source/diagnosis.hpp"
#include "suites/source/source_instance.hpp"
#include "support/wording.hpp"

namespace mechcheck::suites {
namespace {

using abi::callback;
using nmodl::knob;
using declared_as = nmodl::variable::role;
using cell_list = std::vector<nmodl::evaluator::cell>;

constexpr double survivable_voltage = 200; // [mV] either way
constexpr double usual_change = 10;        // the factor by which modellers move a parameter

// A term shows if it is within four decades of the largest, so these sizes leave no gap from nM to counts of 1e5.
// A gate that is nearly open hides its opening rate, and so shows its closing rate.
enum class filling { own_size, fraction, small, large, nearly_one, mixed };
constexpr std::array fillings{filling::own_size,   filling::fraction, filling::small, filling::large,
                              filling::nearly_one, filling::mixed,    filling::mixed, filling::mixed};
constexpr double tiny_size = 1e-6, small_size = 1e-3, large_size = 60;
constexpr std::array fill_sizes{tiny_size, small_size, 1.0, large_size};
constexpr interval usual_temperatures{0, 45}; // [°C]

// How the source treats a variable.
struct usage {
    std::set<double> literals;    // that are assigned to it
    bool is_computed = false;     // it also gets other values
    bool is_ever_updated = false; // outside INITIAL, procedures counted

    bool is_switch() const { return !is_computed && !literals.empty(); }
};

std::vector<usage> usages_in(const nmodl::source& text) {
    using op = nmodl::expression::op;
    std::vector<usage> usages(text.variables.size());
    for (const auto& b: text.blocks) {
        nmodl::for_each_statement(b.body, [&](const nmodl::statement& s) {
            for (const auto* terms: {&s.left, &s.right}) {
                for (const auto& t: *terms) {
                    auto& use = usages[t.slot];
                    use.is_ever_updated |= b.what != nmodl::block::type::initial;
                    const auto* value = s.what == nmodl::statement::type::assignment ? s.values.data() : nullptr;
                    const bool is_negated = value && value->what == op::negate;
                    if (is_negated) value = value->operands.data();
                    if (value && value->what == op::number)
                        use.literals.insert(is_negated ? -value->value : value->value);
                    else use.is_computed = true;
                }
            }
        });
    }
    return usages;
}

// Finely over what cells do, and then out to where guards against overflow lie.
std::vector<double> linear_settings(double low, double high) {
    constexpr int intervals = 11;
    constexpr double inset = 0.01371;
    std::vector<double> settings;
    for (int k = 0; k <= intervals; ++k) settings.push_back(low + inset + (high - low - 3 * inset) * k / intervals);
    for (double beyond: {71.3, 1013.7, 1.07e5}) settings.insert(settings.end(), {low - beyond, high + beyond});
    return settings;
}

class case_builder {
public:
    case_builder(subject& s, const parameter_values& values):
        subject_(s), text_(*s.references().source), usages_(usages_in(text_)),
        patch_(s, unweighted(s, spread_out(s, values, fillings.size())), {.preloaded = true}) {
        patch_.run(1);
        patch_.prepare_step(0);
        for (std::size_t k = 0; k < fillings.size(); ++k) {
            auto& by_source = sources_.emplace_back(text_, s.references().declared, patch_, k);
            by_source.take_state();
            by_source.take_inputs(callback::advance_state, usual_dt);
            fill(by_source.evaluator(), k);
        }
    }

    void add_cases(callback which, bool searches, std::vector<branch_case>& cases) {
        const auto argument = argument_slot(which);
        std::vector<cell_list> starts;
        for (auto by_source: sources_) {
            by_source.take_inputs(which, usual_dt);
            const double typical = which == callback::post_event ? usual_dt : 1;
            if (argument)
                by_source.evaluator().set(*argument, static_cast<float>(typical * share("argument", starts.size())));
            starts.push_back(by_source.evaluator().cells());
        }
        const bool has_state = !subject_.info().states.empty();
        for (std::size_t k = 0; k < starts.size() && has_state && which != callback::init_mechanism; ++k)
            cases.push_back(to_case(which, starts[k], {k, starts[k]}));
        if (!searches) return;
        for (const auto& found: nmodl::search_branches(text_, which, knobs_of(which), starts))
            cases.push_back(to_case(which, starts[found.start], found));
    }

private:
    // Between 0.1 and 0.9.
    double share(std::string_view purpose, std::size_t instance) const {
        return 0.1 + 0.8 * subject_.uniform(purpose, instance, 1);
    }

    double filled_value(const std::string& name, double own, std::size_t instance) const {
        constexpr double rounded_zero = 1e-9; // a solver may leave an empty state just below 0
        const double part = std::copysign(share(name, instance), own + rounded_zero);
        switch (fillings[instance]) {
        case filling::own_size: return part * (own == 0 ? 1 : std::abs(own));
        case filling::fraction: return part;
        case filling::small: return part * small_size;
        case filling::large: return part * large_size;
        case filling::nearly_one: return 1 - part * tiny_size;
        default:
            return part * fill_sizes[static_cast<std::size_t>(fill_sizes.size() * subject_.uniform(name, instance, 2))];
        }
    }

    void fill(nmodl::evaluator& source, std::size_t instance) const {
        const auto natural = source.cells();
        for (int slot = 0; slot < std::ssize(natural); ++slot) {
            const auto& v = text_.variables[slot];
            const auto& use = usages_[slot];
            const double own = natural[slot].value;
            const bool is_carried = v.what == declared_as::state || (v.what == declared_as::ion && v.is_written &&
                                                                     v.field == abi::ion_field::diffusive);
            // What nothing has set would keep the statements that use it from being compared.
            const bool is_stored = v.what == declared_as::state || v.what == declared_as::assigned;
            if (is_stored && !std::isfinite(own)) source.set(slot, share(v.name, instance));
            if (!is_carried || !std::isfinite(own) || !use.is_ever_updated) continue;
            if (use.is_switch())
                source.set(slot, *std::next(use.literals.begin(),
                                            static_cast<std::ptrdiff_t>(instance % use.literals.size())));
            else source.set(slot, filled_value(v.name, own, instance));
        }
        const auto filled = source.cells();
        source.skips_solvers = true;
        source.evaluate_rates();
        source.restore(filled);
        if (!source.restore_conservation()) source.restore(natural);
    }

    std::optional<int> argument_slot(callback which) const {
        if (which != callback::apply_events && which != callback::post_event) return {};
        const auto* b = text_.find(which == callback::apply_events ? nmodl::block::type::net_receive
                                                                   : nmodl::block::type::post_event);
        return b && !b->arguments.empty() ? std::optional(b->arguments[0].slot) : std::nullopt;
    }

    const abi::field_info* field_of(const nmodl::variable& v) const {
        const auto& declared = subject_.references().declared;
        if (const auto k = index_of(declared.parameters, v.name)) return &subject_.info().parameters[*k];
        if (const auto k = index_of(declared.globals, v.name)) return &subject_.info().globals[*k];
        return nullptr;
    }

    // What only INITIAL assigns is a parameter in disguise.
    bool is_parameter(int slot) const {
        const auto what = text_.variables[slot].what;
        return what == declared_as::parameter ||
               ((what == declared_as::assigned || what == declared_as::state) && !usages_[slot].is_ever_updated);
    }

    static bool is_potential(const nmodl::variable& v) {
        return v.what == declared_as::voltage || v.what == declared_as::peer_voltage ||
               (v.ion && v.field == abi::ion_field::reversal);
    }

    std::optional<knob> knob_for(int slot, callback which) const {
        const auto& v = text_.variables[slot];
        const auto& use = usages_[slot];
        const auto& config = subject_.settings();
        if (is_potential(v))
            return knob{.slot = slot,
                        .scale = knob::scale::linear,
                        .choices = linear_settings(config.voltage.low, config.voltage.high)};
        switch (v.what) {
        case declared_as::temperature:
            return knob{.slot = slot,
                        .scale = knob::scale::linear,
                        .choices = linear_settings(usual_temperatures.low, usual_temperatures.high)};
        case declared_as::diameter:
        case declared_as::area:
        case declared_as::time: return knob{.slot = slot, .low = 0};
        case declared_as::ion:
            return v.is_written && v.field == abi::ion_field::current ? std::nullopt : std::optional(knob{slot});
        case declared_as::parameter: {
            const auto* field = field_of(v);
            const auto range = field ? allowed_range(subject_, *field) : interval{};
            return range.low < range.high ? std::optional(knob{.slot = slot, .low = range.low, .high = range.high})
                                          : std::nullopt;
        }
        case declared_as::state:
        case declared_as::assigned:
            if (which == callback::init_mechanism || !sources_[0].quantity_of(slot)) return {};
            if (!use.is_switch()) return knob{slot};
            return knob{
                .slot = slot, .scale = knob::scale::discrete, .choices = {use.literals.begin(), use.literals.end()}};
        default: return {};
        }
    }

    // First what changes within a simulation.
    std::vector<knob> knobs_of(callback which) const {
        std::vector<knob> knobs;
        for (int slot = 0; slot < std::ssize(text_.variables); ++slot) {
            if (auto k = knob_for(slot, which)) knobs.push_back(std::move(*k));
        }
        if (const auto argument = argument_slot(which)) {
            knobs.push_back({.slot = *argument, .is_float = true});
            if (which == callback::post_event) knobs.back().low = 0;
        }
        std::stable_partition(knobs.begin(), knobs.end(), [&](const knob& k) { return !is_parameter(k.slot); });
        return knobs;
    }

    plausibility plausibility_of(int slot, double before, double after) const {
        const auto& v = text_.variables[slot];
        if (is_potential(v) || v.what == declared_as::temperature) {
            const auto usual = is_potential(v) ? subject_.settings().voltage : usual_temperatures;
            if (std::abs(after) > survivable_voltage) return plausibility::absurd;
            return after < usual.low || after > usual.high ? plausibility::stretched : plausibility::plausible;
        }
        const bool is_amount = v.ion && v.field != abi::ion_field::current;
        if (before * after < 0 || after == 0) return is_amount ? plausibility::absurd : plausibility::stretched;
        const bool is_far =
            std::abs(after) > usual_change * std::abs(before) || std::abs(before) > usual_change * std::abs(after);
        return is_parameter(slot) && is_far ? plausibility::stretched : plausibility::plausible;
    }

    branch_case to_case(callback which, const cell_list& start, const nmodl::situation& found) {
        const auto& by_source = sources_[found.start];
        const auto how = fillings[found.start];
        branch_case c{.callback = which,
                      .site = patch_.site_of(found.start),
                      .globals = patch_.history().layout.globals,
                      .states = std::vector<double>(subject_.info().states.size(), std::nan("")),
                      .cells = found.cells};
        const bool is_filled_freely =
            how != filling::own_size && which != callback::init_mechanism && !c.states.empty();
        if (found.overshoots || is_filled_freely) c.plausibility = plausibility::stretched;
        const auto first_state = patch_.fixture().shared_quantities();
        for (int slot = 0; slot < std::ssize(start); ++slot) {
            const auto& v = text_.variables[slot];
            const double value = found.cells[slot].value;
            const bool has_moved = value != start[slot].value && std::isfinite(value);
            if (has_moved) c.plausibility = std::max(c.plausibility, plausibility_of(slot, start[slot].value, value));
            c.moves_parameters |= has_moved && is_parameter(slot);
            const auto quantity = by_source.quantity_of(slot);
            if (quantity && *quantity >= first_state) c.states[*quantity - first_state] = value;
            else if (slot == argument_slot(which)) c.argument = value;
            else if (v.what == declared_as::time) c.time = value;
            else if ((has_moved || quantity) && !by_source.supply(c.site, slot, value))
                c.globals[index_of(subject_.references().declared.globals, v.name).value()] = value;
        }
        return c;
    }

    subject& subject_;
    const nmodl::source& text_;
    std::vector<usage> usages_;
    patch patch_;
    std::vector<source_instance> sources_;
};

bool has_part_for(const subject& s, callback which) {
    const auto& text = *s.references().source;
    if (!s.info().receives(which)) return false;
    if (which == callback::apply_events) return text.find(nmodl::block::type::net_receive) != nullptr;
    return which != callback::advance_state || !s.info().states.empty() || !s.info().ions.empty();
}

std::vector<branch_case> build_cases(subject& s) {
    std::vector<branch_case> cases;
    const auto& survey = survey_of(s);
    // A parameter of 0 hides the terms that it scales, but moving it may switch others off.
    std::vector<const parameter_values*> settings{&survey.varied};
    if (survey.nominal.globals != survey.varied.globals || survey.nominal.parameters != survey.varied.parameters)
        settings.push_back(&survey.nominal);
    for (const auto* values: settings) {
        case_builder builder(s, *values);
        for (auto which: abi::all_callbacks) {
            if (has_part_for(s, which)) builder.add_cases(which, values == settings.front(), cases);
        }
    }
    return cases;
}

} // namespace

const std::vector<branch_case>& branch_cases(subject& s) { return s.remember(build_cases); }

single_cv::value_table named_states(const subject& s, const branch_case& c) {
    single_cv::value_table states;
    for (std::size_t k = 0; k < c.states.size() && c.callback != callback::init_mechanism; ++k) {
        if (std::isfinite(c.states[k])) states[s.info().states[k].name] = c.states[k];
    }
    return states;
}

std::string describe_states(const conditions& under) {
    std::vector<std::string> parts;
    for (const auto& [name, value]: under.measured()->states) parts.push_back(name + " = " + amount(value));
    return parts.empty() ? "" : ", with the state set to " + listing(parts);
}

} // namespace mechcheck::suites
