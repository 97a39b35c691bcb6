#include "suites/source/hazards.hpp"

#include <algorithm>
#include <cmath>
#include <set>

#include <fmt/format.h>

#include "suites/clamp/survey.hpp"
#include "suites/findings/wording.hpp"
#include "suites/source/diagnosis.hpp"
#include "suites/source/lockstep.hpp"
#include "suites/source/steering.hpp"
#include "suites/source/twin.hpp"

namespace mechcheck::suites {
namespace {

using abi::callback;
using nmodl::evaluator;

struct unset_read {
    // In rising order of how likely it is to be what spoils an output.
    enum class kind { in_first_initialisation, lasting, of_result, of_local };

    int slot;
    int line;
    kind what;

    bool is_of_temporary() const { return what >= kind::of_result; }
};

// Notes the gravest read of an unset variable that can reach an output.
struct unset_watch {
    const nmodl::source& text;
    const nmodl::flow& flow;
    callback running = callback::init_mechanism;
    bool is_first_call = false; // Arbor initialises twice, which mends what INITIAL sets too late
    std::optional<unset_read> gravest = {};

    bool saw(unset_read::kind what) const { return gravest && gravest->what == what; }

    void attach(evaluator& source) {
        source.on_unset_read = [this](int slot, int line, int node) {
            using kind = unset_read::kind;
            const auto& v = text.variables[slot];
            auto what = is_first_call ? kind::in_first_initialisation : kind::lasting;
            if (v.what == nmodl::variable::role::local) what = kind::of_local;
            if (std::ranges::count(text.blocks, slot, &nmodl::block::result) > 0) what = kind::of_result;
            if (flow.matters(running, node) && (!gravest || what > gravest->what)) gravest = {slot, line, what};
        };
    }
};

// The source on its own, through initialisation and the usual steps. False if an output is not finite.
bool run_source_alone(subject& s, patch& inputs, source_twin& twin, std::size_t instance, unset_watch& watch) {
    constexpr double instant = 1e-9; // [ms] long enough to pass a NaN on
    bool finite = true;
    const auto run = [&](callback which, const std::vector<abi::event>& events = {}) {
        if (!s.info().receives(which)) return;
        twin.take_inputs(watch.running = which, usual_dt);
        twin.run(which, events);
        for (const auto& e: twin.expectations(which)) {
            const bool is_output =
                e.quantity < inputs.fixture().shared_quantities() && which != callback::init_mechanism;
            finite = finite && (!is_output || std::isfinite(e.value));
        }
    };
    inputs.voltage(instance) = inputs.site_of(instance).membrane.voltage;
    for (bool is_first: {true, false}) {
        watch.is_first_call = is_first;
        run(callback::init_mechanism);
    }
    for (int step = 0; step < usual_steps; ++step) {
        inputs.prepare_site(instance, step);
        run(callback::apply_events, {{static_cast<std::uint32_t>(instance), step == 1 && instance % 2 ? -0.5F : 0.5F}});
        run(callback::compute_currents);
        run(callback::advance_state);
        for (const auto& r: twin.evaluator().rates())
            twin.evaluator().set(r.slot, twin.evaluator()[r.slot].value + instant * r.value);
        run(callback::write_ions);
        run(callback::post_event);
    }
    return finite;
}

outcome report_unset(const nmodl::source& text, const unset_read& read, status severity, const conditions& under) {
    const auto& v = text.variables[read.slot];
    const bool is_local = read.is_of_temporary();
    const auto* harm = severity == status::fail ? ", and the outputs depend on it" : ". No output came to harm";
    auto message = fmt::format("{}: {} is read before anything sets it{}.", text.place(read.line), v.name, harm);
    if (v.hides_input) message += fmt::format("\nAs it is declared on line {}, it is a variable of its own.", v.line);
    else if (is_local) {
        message += fmt::format("\nThat happens in a run that starts from v = {}{}.",
                               amount(under.measured()->initial_voltage, "mV"), describe_states(under));
    }
    outcome found{severity, message};
    // The compiler may leave anything in a LOCAL, so no measurement can be promised.
    if (severity == status::fail && !is_local) found.evidence = {{v.name}, claim::finite, std::nan(""), {}, under};
    return at_line(text, v.hides_input ? v.line : read.line, with_fix(found, advice_on_unset(v)));
}

conditions conditions_of_site(const subject& s, const site& at) { return {.instances = {conditions_of(s, at, 0)}}; }

// modcc's solvers use whatever is called dt.
std::optional<outcome> find_hidden_step(const nmodl::source& text) {
    const auto& dt = text.variables[abi::index_of(text.variables, "dt").value()];
    const auto* breakpoint = text.find(nmodl::block::type::breakpoint);
    const bool solves =
        breakpoint && std::ranges::count(breakpoint->body, nmodl::statement::type::solve, &nmodl::statement::what) > 0;
    if (!dt.hides_input || dt.what == nmodl::variable::role::constant || !solves) return {};
    const auto message =
        fmt::format("{}: declared here, dt is a variable of its own, and the solver takes {} for the step.",
                    text.place(dt.line), amount(dt.value.value_or(std::nan("")), "ms"));
    return at_line(text, dt.line, with_fix(fail(message), advice_on_unset(dt)));
}

// In scalar code the compiler takes the one value that the local could have. SIMD code keeps what the stack held.
outcome report_unset_steady_state(const nmodl::source& text, int line) {
    const auto found =
        fail(fmt::format("{}: for STEADYSTATE, modcc sets a local of its own only in the last branch of this if, so "
                         "SIMD code starts from whatever the stack held.",
                         text.place(line)));
    return at_line(text, line,
                   with_fix(found, "Write the scheme's rates without if, as with min, max or exprelr. " +
                                       std::string(scalar_code_advice)));
}

bool is_taken_as_zero(subject& s, const unset_watch& watch) {
    return watch.saw(unset_read::kind::of_result) && acts_as_if_results_were_zero(s);
}

// Branches that only a long history enters. A parameter that was steered may have a value that nobody would give it.
std::optional<outcome> find_unset_locals_on_rare_branches(subject& s) {
    const auto& text = *s.references().source;
    evaluator source(text);
    source.skips_solvers = true;
    for (const auto& steered: steered_cases(s)) {
        if (steered.realism != realism::plausible || steered.moves_parameters) continue;
        unset_watch watch{text, flow_of(s), steered.callback};
        watch.attach(source);
        source.restore(steered.cells);
        source.run(steered.callback);
        if (!watch.gravest || !watch.gravest->is_of_temporary()) continue;
        auto under = conditions_of_site(s, steered.site);
        under.instances[0].states = named_states(s, steered);
        return report_unset(text, *watch.gravest, is_taken_as_zero(s, watch) ? status::warn : status::fail, under);
    }
    return {};
}

outcome judge_early_uses(const nmodl::source& text) {
    if (text.early_uses.empty()) return pass();
    const auto& [slot, line] = text.early_uses.front();
    const auto& name = text.variables[slot].name;
    const auto message = fmt::format("{}: {} is read before the block sets it. That works only because modcc moves "
                                     "noise terms and reactions to the end of their block.",
                                     text.place(line), name);
    return at_line(text, line, with_fix(warn(message), fmt::format("Assign {} above this line.", name)));
}

outcome search_unset_reads(subject& s) {
    const auto& text = *s.references().source;
    if (auto found = find_hidden_step(text)) return *found;
    constexpr std::size_t voltages = 6;
    patch inputs(s, condition_grid(s, survey_of(s).nominal, voltages));
    std::optional<outcome> harmless;
    for (std::size_t k = 0; k < inputs.width(); ++k) {
        source_twin twin(text, s.references().declared, inputs, k);
        unset_watch watch{text, flow_of(s)};
        watch.attach(twin.evaluator());
        const bool finite = run_source_alone(s, inputs, twin, k, watch);
        if (const int line = twin.evaluator().unset_steady_state_line; line > 0 && s.block_width() > 1)
            return report_unset_steady_state(text, line);
        if (!watch.gravest) continue;
        const auto under = conditions_of_site(s, inputs.site_of(k));
        if ((!finite || watch.gravest->is_of_temporary()) && !is_taken_as_zero(s, watch))
            return report_unset(text, *watch.gravest, status::fail, under);
        if (!harmless && !watch.saw(unset_read::kind::in_first_initialisation))
            harmless = report_unset(text, *watch.gravest, status::warn, under);
    }
    if (auto found = find_unset_locals_on_rare_branches(s)) return *found;
    return harmless ? *harmless : judge_early_uses(text);
}

// Evaluates every block at one voltage, and notes each division that is carried out.
class division_scanner {
public:
    using divisions = std::map<std::size_t, evaluator::operation>;

    explicit division_scanner(subject& s):
        flow_(flow_of(s)), patch_(s, spread_out(s, survey_of(s).nominal, 1)),
        twin_(*s.references().source, s.references().declared, patch_, 0) {
        for (int pass = 0; pass < 2; ++pass) {
            twin_.take_inputs(callback::init_mechanism, usual_dt);
            twin_.run(callback::init_mechanism);
        }
        twin_.evaluator().skips_solvers = true;
        twin_.evaluator().on_division = [this](const evaluator::operation& d) {
            if (flow_.matters(running_, d.where->node)) seen_.emplace(d.id, d);
        };
        settled_ = twin_.evaluator().cells();
    }

    divisions at(double voltage) {
        seen_.clear();
        spoils_results_ = false;
        twin_.evaluator().restore(settled_);
        patch_.voltage(0) = voltage;
        for (auto which:
             {callback::init_mechanism, callback::apply_events, callback::compute_currents, callback::advance_state}) {
            twin_.take_inputs(running_ = which, usual_dt);
            twin_.run(which,
                      which == callback::apply_events ? std::vector<abi::event>{{0, 0.5}} : std::vector<abi::event>{});
            spoils_results_ |= !has_finite_results(twin_.evaluator(), flow_, which);
        }
        return seen_;
    }

    // Whether something that matters was not finite at the last voltage. A later `if` or a limit may mend a quotient.
    bool spoils_results() const { return spoils_results_; }

    // Where the denominator crosses 0 between two voltages; unset if a condition guards that place, or it only jumps.
    std::optional<double> bisect(const evaluator::operation& at_low, double low, double high) {
        constexpr int halvings = 45;      // from a few mV to rounding error
        constexpr double vanished = 1e-8; // of the denominator's first value
        double smallest = std::abs(at_low.right);
        for (int k = 0; k < halvings; ++k) {
            const double middle = (low + high) / 2;
            const auto there = at(middle);
            if (!there.contains(at_low.id)) return {};
            const double denominator = there.at(at_low.id).right;
            smallest = std::min(smallest, std::abs(denominator));
            (denominator * at_low.right > 0 ? low : high) = middle;
        }
        return smallest < vanished * std::abs(at_low.right) ? std::optional(low) : std::nullopt;
    }

private:
    const nmodl::flow& flow_;
    patch patch_;
    source_twin twin_;
    std::vector<evaluator::cell> settled_; // after initialisation
    callback running_ = callback::init_mechanism;
    bool spoils_results_ = false;
    divisions seen_;
};

std::set<double> voltages_to_scan(subject& s) {
    std::set<double> voltages;
    for (const auto& b: s.references().source->blocks) {
        nmodl::for_each_statement(b.body, [&](const nmodl::statement& line) {
            nmodl::for_each_part(line.values, [&](const nmodl::expression& e) {
                voltages.insert({e.value, -e.value});
            });
        });
    }
    for (const auto& v: s.references().source->variables) voltages.insert({v.value.value_or(0), -v.value.value_or(0)});
    const auto range = s.settings().voltage;
    constexpr int intervals = 60;
    for (int k = 0; k <= intervals; ++k) voltages.insert(range.low + (range.high - range.low) * k / intervals);
    std::erase_if(voltages, [&](double v) { return v < range.low || v > range.high; });
    return voltages;
}

class denominator_search {
public:
    explicit denominator_search(subject& s): subject_(s), scanner_(s) {}

    outcome run() {
        division_scanner::divisions last;
        double last_voltage = 0;
        for (double voltage: voltages_to_scan(subject_)) {
            auto now = check_at(voltage);
            for (const auto& [id, before]: last) {
                if (now.contains(id) && before.right * now.at(id).right < 0)
                    check_between(before, last_voltage, voltage);
            }
            last = std::move(now);
            last_voltage = voltage;
        }
        return worst_;
    }

private:
    static constexpr double typed_digits = 1000; // people type a voltage with up to three decimals

    static bool is_usual(double voltage) { return voltage == std::round(typed_digits * voltage) / typed_digits; }

    void note(status severity, const evaluator::operation& d, double voltage, bool is_pole) {
        if (worst_.status == status::fail || worst_.status == severity) return;
        const auto& text = *subject_.references().source;
        worst_ = at_line(
            text, d.where->line,
            {severity, fmt::format("{}: the denominator is 0 at v = {:.9g} mV, {}.", text.place(d.where->line), voltage,
                                   is_pole ? "where the quotient is infinite" : "and so is the numerator")});
        if (is_pole)
            worst_.fix = "Keep the denominator away from 0, as in x/max(y, 1e-6), or guard the division with an if.";
    }

    division_scanner::divisions check_at(double voltage) {
        auto all = scanner_.at(voltage);
        for (const auto& [id, d]: all) {
            if (d.right == 0 && scanner_.spoils_results())
                note(d.left == 0 && is_usual(voltage) ? status::fail : status::warn, d, voltage, d.left != 0);
        }
        return all;
    }

    void check_between(const evaluator::operation& before, double low, double high) {
        constexpr double same_voltage = 1e-9; // [mV]
        constexpr double vanished = 1e-6;     // of the numerator's value nearby
        const auto root = scanner_.bisect(before, low, high);
        if (!root) return;
        const double typed = std::round(*root * typed_digits) / typed_digits;
        const auto near = scanner_.at(*root);
        if (std::abs(typed - *root) < same_voltage) check_at(typed);
        // No simulation hits a 0/0 at a voltage that nobody types, and beside it the quotient is smooth.
        if (near.contains(before.id) && std::abs(near.at(before.id).left) > vanished * std::abs(before.left))
            note(status::warn, before, *root, true);
    }

    subject& subject_;
    division_scanner scanner_;
    outcome worst_ = pass();
};

} // namespace

outcome find_unset_reads(subject& s) { return s.remember(search_unset_reads); }

outcome find_zero_denominators(subject& s) { return denominator_search(s).run(); }

} // namespace mechcheck::suites
