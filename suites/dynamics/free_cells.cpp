#include "suites/dynamics/free_cells.hpp"

#include <cmath>

#include "suites/clamp/survey.hpp"
#include "suites/dynamics/cell_batch.hpp"

namespace mechcheck::suites {
namespace {

constexpr double cell_area = 1000;  // [µm²] a soma
constexpr double cell_leak = 1e-3;  // [S/cm²] the default of Arbor's pas
constexpr int run_steps = 4800;     // 120 ms
constexpr int moment = 40;          // [steps] 1 ms
constexpr double spike_level = -20; // [mV]
constexpr float event_weight = 0.02F;

// [nA] that move the bare cell by 100 mV per nA: to rest, beyond any threshold, or below it; and back, and on again.
double injected_current(std::size_t cell, int step) {
    constexpr std::array levels{0.0, 0.9, 0.3, -0.45, 0.6, 0.0, 0.15, 0.9};
    const bool is_on = (step >= run_steps / 24 && step < run_steps * 2 / 3) || step >= run_steps * 5 / 6;
    return is_on ? levels[cell % levels.size()] : 0;
}

// From 50 to 200 Hz.
bool has_event(std::size_t cell, int step) { return step % (200 << cell % 3) == moment; }

class free_cells {
public:
    explicit free_cells(subject& s): subject_(s), batch_(s, make_sites(s)), cells_(batch_.width()) {
        const bool has_pool = std::ranges::any_of(s.info().ions, is_pool_of);
        // Only a strong channel shows what a reversal potential does to a cell.
        const double feeder = s.info().kind == abi::kind::reversal_potential ? 10 * cell_leak
                              : has_pool                                     ? 0.01 * cell_leak
                                                                             : 0;
        for (auto& cell: batch_.cells) cell = {.leak = cell_leak, .feeder = feeder};
        batch_.is_noisy = true;
        batch_.initialise();
    }

    std::vector<excursion> run() {
        // The first NaN in a cell whose voltage had run away, and the first in one whose voltage had not.
        std::optional<excursion> runaway, broken;
        for (int step = 0; step < run_steps; ++step) {
            for (std::uint32_t k = 0; k < batch_.width(); ++k) stimulate(k, step);
            batch_.step(usual_dt);
            for (std::size_t k = 0; k < batch_.width(); ++k) {
                if (cells_[k].has_ended) continue;
                auto& first = std::abs(cells_[k].extreme) > physiological_limit ? runaway : broken;
                if (auto found = observe(k, step); found && !first) first = std::move(found);
            }
        }
        const auto worst = std::ranges::max_element(
            cells_, {}, [](const auto& c) { return c.steps_beyond > moment ? std::abs(c.extreme) : 0; });
        if (!runaway && worst->steps_beyond > moment)
            runaway = report(worst - cells_.begin(), worst->extreme_step, voltage_quantity, worst->extreme);
        std::vector<excursion> all;
        if (runaway) all.emplace_back(*runaway).has_run_away = true;
        if (broken) all.push_back(*broken);
        return all;
    }

private:
    struct cell_log {
        std::vector<double> voltages; // [mV] after each step
        int steps_beyond = 0;
        double extreme = 0; // [mV]
        int extreme_step = 0;
        bool has_ended = false; // in a value that is not finite
    };

    static layout make_sites(subject& s) {
        auto sites = cells_side_by_side(s, survey_of(s).nominal, 8);
        for (auto& at: sites.sites) {
            at.membrane.voltage = at.peer_voltage = resting_voltage;
            if (s.info().may_share_cvs()) at.weight = 1000 / cell_area;
            at.membrane.area = cell_area;
        }
        return sites;
    }

    void stimulate(std::uint32_t k, int step) {
        const auto voltages = batch_.values(voltage_quantity);
        const auto& past = cells_[k].voltages;
        batch_.cells[k].injected = injected_current(k, step);
        if (subject_.info().kind == abi::kind::junction) batch_.peer_voltage(k) = voltages[(k ^ 1U) % batch_.width()];
        if (has_event(k, step)) batch_.events.push_back({k, event_weight});
        if (past.size() > 1 && past.back() >= spike_level && past[past.size() - 2] < spike_level)
            batch_.spikes.push_back(k);
    }

    std::optional<excursion> observe(std::size_t k, int step) {
        auto& cell = cells_[k];
        const double v = cell.voltages.emplace_back(batch_.values(voltage_quantity)[k]);
        if (std::abs(v) > physiological_limit) ++cell.steps_beyond;
        if (std::abs(v) > std::abs(cell.extreme)) {
            cell.extreme = v;
            cell.extreme_step = step;
        }
        for (auto q: batch_.outputs()) {
            cell.has_ended = !std::isfinite(batch_.values(q)[k]);
            if (cell.has_ended) return report(k, step, q, batch_.values(q)[k]);
        }
        cell.has_ended = !std::isfinite(v);
        return cell.has_ended ? std::optional(report(k, step, voltage_quantity, v)) : std::nullopt;
    }

    instance_conditions history_of(std::size_t k, int last_step) const {
        auto given = batch_.conditions_of(k, experiment::free_cell).instances.front();
        for (int step = 0; step <= last_step; ++step) {
            const double current = injected_current(k, step);
            if (current != (given.injected.empty() ? 0 : given.injected.back().value))
                given.injected.push_back({step * usual_dt, current});
            if (has_event(k, step) && subject_.info().kind == abi::kind::point)
                given.events.push_back({step * usual_dt, event_weight});
        }
        return given;
    }

    excursion report(std::size_t k, int step, std::size_t q, double value) const {
        auto under = batch_.conditions_of(k, experiment::free_cell);
        under.time = step * usual_dt;
        under.step = step;
        under.instances = {history_of(k, step)};
        if (subject_.info().kind == abi::kind::junction)
            under.instances.push_back(history_of((k ^ 1U) % batch_.width(), step));
        constexpr std::size_t plot_stride = 10;
        std::vector<double> shown;
        for (std::size_t n = 0; n < cells_[k].voltages.size(); n += plot_stride) shown.push_back(cells_[k].voltages[n]);
        const auto broken = std::isfinite(value) ? claim::bounded : claim::finite;
        return {{{batch_.quantity(q).name, batch_.quantity(q).unit},
                 broken,
                 value,
                 broken == claim::bounded ? std::optional(std::copysign(physiological_limit, value)) : std::nullopt,
                 under},
                {"t [ms]", "v [mV]", {support::sampled_curve("v", shown, plot_stride * usual_dt)}}};
    }

    subject& subject_;
    cell_batch batch_;
    std::vector<cell_log> cells_;
};

} // namespace

std::vector<excursion> find_excursions(subject& s) { return free_cells(s).run(); }

bool is_like_an_electrode(subject& s) {
    const auto currents_at = [&](double voltage) {
        cell_batch batch(s, cells_side_by_side(s, survey_of(s).nominal, 1));
        batch.initialise();
        batch.cells.front().clamp = voltage;

        std::vector<double> currents;
        for (int step = 0; step < moment; ++step) {
            if (step == 1) batch.events = {{0, event_weight}};
            batch.step(usual_dt);
            currents.push_back(batch.values(current_quantity).front());
        }
        return currents;
    };
    if (s.info().kind != abi::kind::point && s.info().kind != abi::kind::density) return false;
    const auto at_rest = currents_at(resting_voltage), depolarised = currents_at(off_round);
    const double shunted = s.info().kind == abi::kind::point ? std::max(depolarised.front() - at_rest.front(), 0.0) : 0;
    return std::ranges::equal(at_rest, depolarised, [&](double low, double high) {
        return std::abs(high - low - shunted) <= s.rounding() * std::abs(high);
    });
}

} // namespace mechcheck::suites
