#include "suites/dynamics/influence.hpp"

#include <cmath>
#include <utility>

#include "suites/clamp/survey.hpp"
#include "suites/dynamics/cell_batch.hpp"

namespace mechcheck::suites {
namespace {

constexpr double beyond_thresholds = 1e4; // more than a clock in ms or a count of events is usually compared with

constexpr double trace_amount = 1e-4; // so that a push by a share also moves a variable that is 0

// Gentle ones first: a variable that selects from a table is found before it is pushed off its end.
constexpr std::array pushes{0.01, 1.0, -1.0, beyond_thresholds, -beyond_thresholds};

bool differ(std::span<const double> a, std::span<const double> b) {
    return !std::ranges::equal(a, b, [](double x, double y) { return x == y || (std::isnan(x) && std::isnan(y)); });
}

class influence_search {
public:
    explicit influence_search(subject& s):
        batch_(s, cells_side_by_side(s, survey_of(s).varied, 12)), has_held_outputs_(s.references().has_held_outputs),
        count_(s.info().states.size()), found_{std::vector(count_, std::vector<bool>(count_)),
                                               std::vector<bool>(count_), std::vector(count_, true),
                                               std::vector<bool>(count_)} {
        found_.moves.resize(count_);
        batch_.is_noisy = true;
        batch_.initialise();
        for (std::size_t k = 0; k < batch_.width(); ++k) {
            batch_.cells[k] = {.clamp = batch_.sites().sites[(k + 1) % batch_.width()].membrane.voltage,
                               .feeder = usual_feeder};
        }
        fresh_ = batch_.save();
        for (int step = 0; step < 3; ++step) step_from(batch_.save(), true);
        batch_.is_noisy = false; // the last numbers stay, so that steps repeat
    }

    influence run() {
        auto start = batch_.save();
        note_events(fresh_); // a synapse with a dead time answers only its first event
        note_events(start);
        const auto thresholds = push_each(start);
        // What waits behind a threshold shows only once that is passed.
        for (const auto& [variable, push]: thresholds) start = pushed(start, variable, push);
        if (!thresholds.empty()) {
            note_events(start);
            push_each(start);
        }
        for (std::size_t v = 0; v < count_ && has_held_outputs_; ++v)
            found_.reaches_output[v] = found_.reaches_output[v] || found_.feeds[v][v];
        return std::move(found_);
    }

private:
    struct effect {
        cell_batch::snapshot memory;
        std::vector<double> outputs;
    };

    effect step_from(const cell_batch::snapshot& start, bool with_events) {
        batch_.restore(start);
        for (std::uint32_t k = 0; with_events && k < batch_.width(); ++k) {
            if (k % 4 != 0) batch_.events.push_back({k, k % 2 ? 0.5F : 0.03125F});
            if (k % 3 == 0) batch_.spikes.push_back(k);
        }
        batch_.step(usual_dt);
        effect left{batch_.save(), {}};
        for (auto q: batch_.outputs())
            left.outputs.insert(left.outputs.end(), batch_.values(q).begin(), batch_.values(q).end());
        return left;
    }

    std::span<const double> row(const cell_batch::snapshot& all, std::size_t variable) const {
        return std::span(all).subspan(variable * batch_.width(), batch_.width());
    }

    cell_batch::snapshot pushed(cell_batch::snapshot all, std::size_t variable, double push) const {
        for (double& x: std::span(all).subspan(variable * batch_.width(), batch_.width()))
            x = std::isfinite(x) ? x + push * (std::abs(push) < 1 ? std::abs(x) + trace_amount : 1) : push;
        return all;
    }

    void note_events(const cell_batch::snapshot& start) {
        const auto quiet = step_from(start, false);
        batch_.beside_call = [&](abi::callback, bool) { batch_.spikes.clear(); };
        const auto hit = step_from(start, true);
        batch_.beside_call = {};
        found_.events_move_outputs |= differ(quiet.outputs, hit.outputs);
        for (std::size_t v = 0; v < count_; ++v) {
            if (differ(row(quiet.memory, v), row(hit.memory, v))) found_.is_moved_by_events[v] = true;
        }
    }

    // True if the push did anything that was not known.
    bool try_push(const cell_batch::snapshot& start, const effect& plain, std::size_t variable, double push,
                  bool with_events) {
        const auto from = pushed(start, variable, push);
        const auto after = step_from(from, with_events);
        bool is_news = differ(plain.outputs, after.outputs);
        if (is_news) found_.reaches_output[variable] = true;
        for (std::size_t n = 0; n < batch_.outputs().size(); ++n) {
            if (differ(row(plain.outputs, n), row(after.outputs, n)))
                unite(found_.moves[variable], {batch_.quantity(batch_.outputs()[n]).name});
        }
        for (std::size_t other = 0; other < count_; ++other) {
            if (differ(row(from, other), row(after.memory, other))) found_.is_constant[other] = false;
            if (found_.feeds[variable][other] || !differ(row(plain.memory, other), row(after.memory, other))) continue;
            found_.feeds[variable][other] = true;
            is_news = is_news || other != variable;
        }
        return is_news;
    }

    // Returns the variables that did something only when pushed far, and how far.
    std::vector<std::pair<std::size_t, double>> push_each(const cell_batch::snapshot& start) {
        const auto plain = step_from(start, true), quiet = step_from(start, false);
        std::vector<std::pair<std::size_t, double>> thresholds;
        for (double push: pushes) {
            for (std::size_t v = 0; v < count_; ++v) {
                if (found_.reaches_output[v]) continue;
                // An event may overwrite the variable, as it does the time since the last one.
                const bool is_news = try_push(start, plain, v, push, true) || try_push(start, quiet, v, push, false);
                if (is_news && std::abs(push) >= 1) thresholds.emplace_back(v, push);
            }
            follow_chains();
        }
        return thresholds;
    }

    void follow_chains() {
        for (bool has_grown = true; std::exchange(has_grown, false);) {
            for (std::size_t a = 0; a < count_; ++a) {
                for (std::size_t b = 0; b < count_ && !found_.reaches_output[a]; ++b) {
                    if (found_.feeds[a][b] && found_.reaches_output[b]) found_.reaches_output[a] = has_grown = true;
                }
            }
        }
    }

    cell_batch batch_;
    bool has_held_outputs_;
    std::size_t count_;
    influence found_;
    cell_batch::snapshot fresh_; // before any event
};

influence find_influence(subject& s) {
    if (survey_of(s).mostly_finite) return influence_search(s).run();
    const auto count = s.info().states.size();
    const std::vector all(count, true);
    const auto outputs = non_finite_outputs(run_patch(s, varied_sites(s)));
    return {std::vector(count, all), all, std::vector(count, false), all, true, std::vector(count, outputs)};
}

} // namespace

const influence& influence_of(subject& s) { return s.remember(find_influence); }

std::vector<std::string> downstream_of(subject& s, std::vector<std::string> names) {
    const auto& states = s.info().states;
    for (std::size_t next = 0; next < names.size(); ++next) {
        const auto name = names[next];
        if (const auto v = index_of(states, name)) {
            unite(names, influence_of(s).moves[*v]);
            for (std::size_t other = 0; other < states.size(); ++other) {
                if (influence_of(s).feeds[*v][other]) unite(names, {states[other].name});
            }
        }
        if (name == "vec_i") unite(names, {"vec_g"});
        for (const auto& ion: s.info().ions) {
            if (name == variable_name(ion.name, abi::ion_field::current))
                unite(names, {"vec_i", variable_name(ion.name, abi::ion_field::conductance)});
        }
    }
    return names;
}

} // namespace mechcheck::suites
