#include "suites/dynamics/liveness.hpp"

#include <bit>

#include "suites/clamp/survey.hpp"
#include "suites/dynamics/long_run.hpp"

namespace mechcheck::suites {
namespace {

// Any arithmetic turns a signalling NaN into a quiet one, so its bits show that something was added.
std::vector<std::string> find_arrays_added_to(subject& s) {
    constexpr double marker = std::numeric_limits<double>::signaling_NaN();
    audited_host cells(s, varied_cells(s, survey_of(s).varied, 8));
    const auto start = cells.save();
    std::vector<std::string> names;
    for (auto q: cells.outputs()) {
        if (cells.quantity(q).is_assigned()) continue;
        const auto which = cells.quantity(q).is_flux() ? abi::callback::compute_currents : abi::callback::write_ions;
        if (!s.info().receives(which)) continue;
        cells.restore(start);
        std::ranges::fill(cells.values(q), marker);
        cells.fixture().pack().call(which);
        const auto is_touched = [&](double x) {
            return std::bit_cast<std::uint64_t>(x) != std::bit_cast<std::uint64_t>(marker);
        };
        if (std::ranges::any_of(cells.values(q), is_touched)) names.push_back(cells.quantity(q).name);
        std::ranges::fill(cells.values(q), 0);
    }
    return names;
}

// Removes the names of the currents that leave 0 in a run with events of many sizes, spikes and noise.
void strike_out_live(subject& s, const parameter_values& values, int steps, double dt_ms,
                     std::vector<std::string>& names) {
    if (names.empty()) return;
    auto noisy = varied_cells(s, values, 8);
    noisy.seed = s.settings().seed;
    audited_host cells(s, std::move(noisy));
    const auto range = s.settings().voltage;
    for (int step = 0; step < steps && !names.empty(); ++step) {
        for (std::uint32_t k = 0; k < cells.width(); ++k) {
            constexpr std::array weights{0.02, 1.0, -1.0, 100.0};
            if (step % (1 << 2 * (k % 5)) != 0) continue; // each cell has its own pace
            cells.clamp(k, std::lerp(range.low, range.high, s.uniform("wake", k, step)));
            cells.queue_event(k, weights[k % weights.size()]);
            cells.queue_spike(k, dt_ms / 2);
        }
        cells.step(dt_ms);
        for (auto q: cells.outputs()) {
            if (std::ranges::any_of(cells.values(q), [](double x) { return x != 0; }))
                std::erase(names, cells.quantity(q).name);
        }
    }
}

void strike_out_late(subject& s, std::vector<std::string>& names) {
    if (names.empty()) return;
    const auto& followed = usual_long_run(s);
    const auto& cells = followed.cells();
    for (const auto& f: followed.frames) {
        for (std::size_t n = 0; n < cells.outputs().size(); ++n) {
            for (std::size_t k = 0; k < followed.width(); ++k) {
                if (!followed.trial(k).is_nudged() && !followed.trial(k).is_fed && followed.output(f, n, k) != 0)
                    std::erase(names, cells.quantity(cells.outputs()[n]).name);
            }
        }
    }
}

} // namespace

const std::vector<std::string>& arrays_added_to(subject& s) { return s.remember(find_arrays_added_to); }

std::vector<std::string> dead_currents(subject& s) {
    const auto& known = survey_of(s);
    std::vector<std::string> names;
    const auto& quantities = usual_long_run(s).cells().fixture().quantities();
    for (std::size_t q = 0; q < known.writes.size(); ++q) {
        const bool is_current = q == current_quantity || quantities[q].is(abi::ion_field::current);
        if (is_current && !known.writes[q] && std::ranges::count(arrays_added_to(s), quantities[q].name))
            names.push_back(quantities[q].name);
    }
    strike_out_late(s, names);
    // A delay, a duration or a threshold may keep it shut, alone or together with an amplitude of 0.
    auto opened = known.varied;
    for (std::size_t k = 0; k < opened.size(); ++k) {
        if (given_values(s)[k] == 0 && may_take(s, parameter_field(s.info(), k), 1)) opened[k] = 1;
    }
    for (const auto& base: {known.varied, opened}) {
        for (std::size_t k = 0; k < base.size(); ++k) {
            for (double value: {0.0, 1.0, 1e3, -1e3}) {
                auto values = base;
                values[k] = value;
                if (may_take(s, parameter_field(s.info(), k), value)) strike_out_live(s, values, 24, 0.1, names);
            }
        }
    }
    strike_out_live(s, opened, 10'000, 0.1, names);
    return names;
}

} // namespace mechcheck::suites
