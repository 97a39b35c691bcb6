#include "suites/witness/shrinking.hpp"

#include <bit>
#include <cmath>
#include <utility>

#include <fmt/format.h>

namespace mechcheck::suites::witness {
namespace {

double to_digits(double value, int digits) {
    return std::strtod(fmt::format("{:.{}g}", value, digits).c_str(), nullptr);
}

// Both ends of a junction go together, since it may matter that they are level.
void bring_to_rest(cell& c) {
    for (auto& one: c.instances) {
        if (one.peer_voltage == c.voltage) one.peer_voltage = usual_voltage;
    }
    c.voltage = usual_voltage;
}

class shrinker {
public:
    shrinker(const subject& s, const experiment& start, const std::function<bool(const protocol&)>& still_shows):
        subject_(s), start_(start), still_shows_(still_shows), best_(start.protocol) {}

    protocol run() {
        if (!start_.needs_its_stimuli) {
            drop_steps();
            drop_cells();
            drop_instances();
            drop_stimuli();
            reset_parameters();
        }
        simplify_surroundings();
        if (!start_.needs_its_stimuli) {
            drop_cells();
            drop_steps();
        }
        return best_;
    }

private:
    template <typename Edit>
    bool attempt(Edit edit) {
        auto edited = best_;
        edit(edited);
        if (edited == best_) return true;
        if (!still_shows_(edited)) return false;
        best_ = std::move(edited);
        return true;
    }

    template <typename Edit>
    bool attempt_on_cells(Edit edit) {
        return attempt([&](protocol& m) { std::ranges::for_each(m.cells, edit); });
    }

    template <typename Edit>
    bool attempt_on_instances(Edit edit) {
        return attempt_on_cells([&](cell& c) { std::ranges::for_each(c.instances, edit); });
    }

    // Tries to remove ever shorter stretches of a list, from its end.
    template <typename Size, typename Erase>
    void thin_out(Size size, Erase erase) {
        constexpr std::size_t most_refusals = 16; // for one length; a long list is made of like elements
        for (auto length = std::bit_floor(size(best_)); length > 0; length /= 2) {
            std::size_t refusals = 0;
            for (auto end = size(best_); end >= length && refusals < most_refusals; end -= length)
                refusals += attempt([&](protocol& m) { erase(m, end - length, end); }) ? 0 : 1;
        }
    }

    // Lengths that come to round times.
    void drop_steps() {
        for (int decade = 1; decade < best_.steps; decade *= 10) {
            for (int steps: {decade, 2 * decade, 4 * decade}) {
                if (steps >= start_.fewest_steps && steps < best_.steps &&
                    attempt([&](protocol& m) { m.steps = steps; }))
                    return;
            }
        }
    }

    // Never the probed cell. Those that cannot go become copies of it. A joined pair stays as it is.
    void drop_cells() {
        if (best_.probed().instances.front().peer) return;
        thin_out([](const protocol& m) { return m.cells.size(); },
                 [&](protocol& m, auto first, auto end) {
                     for (auto c = end; c-- > first;) {
                         if (c == m.measured) continue;
                         m.cells.erase(m.cells.begin() + static_cast<std::ptrdiff_t>(c));
                         m.measured -= m.measured > c ? 1 : 0;
                     }
                 });
        for (std::size_t c = 0; c < best_.cells.size(); ++c) {
            attempt([&](protocol& m) { m.cells[c].gap = 0; });
            attempt([&](protocol& m) { m.cells[c].gap = std::exchange(m.cells[c], cell(m.probed())).gap; });
        }
    }

    void drop_instances() {
        for (std::size_t c = 0; c < best_.cells.size(); ++c) {
            thin_out([&](const protocol& m) { return m.cells[c].instances.size(); },
                     [&](protocol& m, auto first, auto end) {
                         auto& all = m.cells[c].instances;
                         if (end - first < all.size()) all.erase(all.begin() + first, all.begin() + end);
                     });
        }
    }

    void drop_events(std::size_t c, std::size_t k) {
        thin_out([&](const protocol& m) { return m.cells[c].instances[k].events.size(); },
                 [&](protocol& m, auto first, auto end) {
                     auto& events = m.cells[c].instances[k].events;
                     events.erase(events.begin() + first, events.begin() + end);
                 });
    }

    void drop_stimuli() {
        double first_time = best_.duration();
        for (std::size_t c = 0; c < best_.cells.size(); ++c) {
            for (std::size_t k = 0; k < best_.cells[c].instances.size(); ++k) {
                drop_events(c, k);
                for (const auto& e: best_.cells[c].instances[k].events) first_time = std::min(first_time, e.time);
            }
        }
        attempt_on_instances([&](instance& one) {
            for (auto& e: one.events) e.time -= first_time;
        });
        attempt_on_cells([](cell& c) { c.injected.clear(); });
        attempt([](protocol& m) { m = without_jumps(m); });
        attempt_on_cells([](cell& c) { c.clamp.clear(); });
        for (std::size_t n = 0; n < subject_.info().ions.size(); ++n) {
            if (subject_.info().kind != abi::kind::reversal_potential)
                attempt_on_cells([&](cell& c) { c.ions[n].channel = 0; });
            attempt_on_cells([&](cell& c) { c.ions[n].has_nernst = false; });
        }
    }

    // A value stays if there is no default, or if the configuration says that the default is not what is used.
    void reset_parameters() {
        const auto may_go = [&](const abi::field_info& field) {
            return !std::isnan(field.default_value) && !subject_.settings().parameters.contains(field.name);
        };
        const auto round = [](value_table& table, const std::string& name) {
            if (table.contains(name)) table[name] = to_digits(table[name], 2);
        };
        for (const auto& field: subject_.info().parameters) {
            if (!may_go(field) || !attempt_on_instances([&](instance& one) { one.parameters.erase(field.name); }))
                attempt_on_instances([&](instance& one) { round(one.parameters, field.name); });
        }
        for (const auto& field: subject_.info().globals) {
            if (may_go(field)) attempt([&](protocol& m) { m.globals.erase(field.name); });
        }
    }

    // The first of the usual values that will do for all cells, or else fewer digits.
    template <typename Field>
    void simplify(Field field, std::initializer_list<double> usual) {
        for (double value: usual) {
            if (attempt_on_cells([&](cell& c) { field(c) = value; })) return;
        }
        for (int digits: {2, 4}) {
            if (attempt_on_cells([&](cell& c) { field(c) = to_digits(field(c), digits); })) return;
        }
    }

    void simplify_surroundings() {
        constexpr double arbor_temperature = 6.3; // [°C]
        // Plain values that all go at once save most of the attempts.
        attempt_on_cells([&](cell& c) {
            c.area = usual_area;
            c.diameter = usual_diameter;
            for (std::size_t n = 0; n < c.ions.size(); ++n) {
                c.ions[n].internal = subject_.species()[n].internal;
                c.ions[n].external = subject_.species()[n].external;
                c.ions[n].reversal = to_digits(subject_.species()[n].reversal, 4);
            }
        });
        simplify([](cell& c) -> double& { return c.area; }, {usual_area});
        simplify([](cell& c) -> double& { return c.diameter; }, {usual_diameter});
        if (!subject_.info().may_share_cvs())
            simplify([](cell& c) -> double& { return c.instances.front().strength; }, {1, 0.5});
        else attempt_on_instances([](instance& one) { one.strength = 1; });
        if (!start_.needs_its_stimuli) simplify([](cell& c) -> double& { return c.temperature; }, {arbor_temperature});
        if (start_.needs_its_stimuli) simplify([](cell& c) -> double& { return c.voltage; }, {});
        else if (!attempt_on_cells(bring_to_rest))
            simplify([](cell& c) -> double& { return c.voltage; }, {usual_voltage});
        attempt_on_cells([](cell& c) {
            for (auto& level: c.clamp) level.value = std::round(level.value) + 0.0;
            c.leak_reversal.reset();
        });
        attempt_on_instances([](instance& one) {
            if (one.peer_voltage) one.peer_voltage = std::round(*one.peer_voltage) + 0.0;
        });
        for (std::size_t n = 0; n < subject_.info().ions.size(); ++n) {
            const auto& species = subject_.species()[n];
            simplify([&](cell& c) -> double& { return c.ions[n].internal; }, {species.internal});
            simplify([&](cell& c) -> double& { return c.ions[n].external; }, {species.external});
            simplify([&](cell& c) -> double& { return c.ions[n].reversal; }, {to_digits(species.reversal, 4)});
        }
    }

    const subject& subject_;
    const experiment& start_;
    const std::function<bool(const protocol&)>& still_shows_;
    protocol best_;
};

} // namespace

protocol shrink(const subject& s, const experiment& start, const std::function<bool(const protocol&)>& still_shows) {
    return shrinker(s, start, still_shows).run();
}

} // namespace mechcheck::suites::witness
