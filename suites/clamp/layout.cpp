#include "suites/clamp/layout.hpp"

#include <algorithm>
#include <cmath>
#include <set>

#include <fmt/format.h>

#include "support/wording.hpp"

namespace mechcheck::suites {
namespace {

using abi::ion_field;

double between(double low, double high, double u) { return low + (high - low) * u; }

membrane make_membrane(const subject& s, std::size_t id) {
    const auto& config = s.settings();
    membrane m{.id = id,
               .voltage = between(config.voltage.low, config.voltage.high, s.uniform("voltage", id)),
               .temperature = config.temperatures[id % config.temperatures.size()],
               .diameter = between(0.5, 4, s.uniform("diameter", id)),
               .area = between(60, 600, s.uniform("area", id)),
               .current = between(0.1, 0.5, s.uniform("current", id)),
               .conductance = between(0.001, 0.005, s.uniform("conductance", id)),
               .ions = {}};
    for (const auto& species: s.species()) {
        const auto k = m.ions.size();
        const auto near = [&](double value, const char* purpose) {
            return value * between(0.8, 1.25, s.uniform(purpose, id, k));
        };
        // A trace ion such as calcium works over decades.
        const double rise = species.internal < 0.01 ? std::pow(100, s.uniform("rise", id, k)) : 1;
        m.ions.emplace_back();
        m.ion(k, ion_field::current) = near(species.valence < 0 ? 0.01 : -0.01, "ion current");
        m.ion(k, ion_field::conductance) = near(1e-4, "ion conductance");
        m.ion(k, ion_field::reversal) = species.reversal + between(-5, 5, s.uniform("reversal", id, k));
        m.ion(k, ion_field::internal) = near(species.internal * rise, "internal");
        m.ion(k, ion_field::external) = near(species.external, "external");
        m.ion(k, ion_field::diffusive) = near(species.internal * rise, "diffusive");
    }
    return m;
}

double weight_of(const subject& s, const site& at) {
    const double u = s.uniform("weight", at.id);
    switch (s.info().kind) {
    case abi::kind::point: return 1000 / at.membrane.area;
    case abi::kind::junction: return 1000 / at.membrane.area * between(0.2, 2, u);
    case abi::kind::reversal_potential: return 0;
    default: return at.id % 4 == 3 ? 1 : std::round(between(30, 90, u)) / 100;
    }
}

double vary(const subject& s, const abi::field_info& field, double value, std::size_t id) {
    const double u = s.uniform(field.name, id);
    const auto range = allowed_range(s, field);
    const auto setting = s.settings().parameters.find(field.name);
    if (setting != s.settings().parameters.end() && setting->second.range) return between(range.low, range.high, u);
    // A whole number may be a switch, so some instances keep it.
    if (value == std::round(value) && id % 3 == 1) return value;
    return std::clamp(value * between(0.9, 1.1, u), range.low, std::max(range.low, range.high));
}

// Builds a list of CVs block by block.
struct cv_list {
    std::size_t block;
    std::vector<int> cvs = {};

    // The steps from one instance to the next repeat.
    cv_list& add(std::size_t count, const std::vector<int>& steps) {
        for (std::size_t k = 0; k < count; ++k) {
            cvs.push_back(cvs.empty() ? 0 : cvs.back() + (k == 0 ? 2 : steps[(k - 1) % steps.size()]));
        }
        return *this;
    }

    cv_list& contiguous(std::size_t blocks) { return add(blocks * block, {1}); }
    cv_list& independent(std::size_t blocks) { return add(blocks * block, {2, 1, 3}); }
    cv_list& constant() { return add(block, {0}); }
    cv_list& repeating(std::size_t blocks) { return add(blocks * block, {0, 1, 2, 0, 0, 1}); }
};

} // namespace

const abi::field_info& parameter_field(const abi::mechanism_info& info, std::size_t k) {
    return k < info.parameters.size() ? info.parameters[k] : info.globals[k - info.parameters.size()];
}

interval allowed_range(const subject& s, const abi::field_info& field) {
    const auto setting = s.settings().parameters.find(field.name);
    if (setting != s.settings().parameters.end() && setting->second.range) return *setting->second.range;
    if (field.low <= field.high && !field.name.starts_with('_')) return {field.low, field.high};
    return {field.default_value, field.default_value};
}

bool may_take(const subject& s, const abi::field_info& field, double value) {
    const auto range = allowed_range(s, field);
    return value >= range.low && value <= range.high;
}

layout place_sites(const subject& s, const parameter_values& values, const std::vector<int>& cvs,
                   std::string description) {
    layout result{std::move(description), {}, values.globals};
    for (int cv: cvs) {
        const auto id = result.sites.size();
        const bool shares_cv = id > 0 && result.sites.back().cv == cv;
        site at{.id = id,
                .cv = cv,
                .membrane = shares_cv ? result.sites.back().membrane : make_membrane(s, id),
                .parameters = values.parameters};
        at.weight = weight_of(s, at);
        at.peer_voltage = between(s.settings().voltage.low, s.settings().voltage.high, s.uniform("peer", id));
        for (std::size_t k = 0; values.differ_by_instance && k < at.parameters.size(); ++k) {
            at.parameters[k] = vary(s, s.info().parameters[k], at.parameters[k], id);
        }
        result.sites.push_back(std::move(at));
    }
    return result;
}

layout spread_out(const subject& s, const parameter_values& values, std::size_t count) {
    const auto whole = (count + s.block_width() - 1) / s.block_width() * s.block_width();
    return place_sites(s, values, cv_list{0}.add(whole, {2}).cvs, fmt::format("{} instances on scattered CVs", whole));
}

std::vector<layout> pattern_layouts(const subject& s, const parameter_values& values, bool share_cvs) {
    const auto block = s.block_width() * (s.block_width() < 3 ? 4 / s.block_width() : 1);
    std::vector<layout> layouts;
    const auto add = [&](const cv_list& list, const char* pattern) {
        layouts.push_back(place_sites(s, values, list.cvs, fmt::format("{} instances {}", list.cvs.size(), pattern)));
    };
    add(cv_list{block}.contiguous(2).contiguous(1), "on runs of neighbouring CVs");
    add(cv_list{block}.independent(2), "on scattered CVs");
    add(cv_list{block}.independent(1).contiguous(1).independent(1).contiguous(1), "on neighbouring and scattered CVs");
    if (share_cvs) {
        add(cv_list{block}.constant().constant(), "on two CVs");
        add(cv_list{block}.repeating(2), "of which some share a CV");
        add(cv_list{block}.repeating(1).contiguous(1).constant().independent(1),
            "in blocks of all four index patterns");
    }
    return layouts;
}

std::vector<layout> ragged_layouts(const subject& s, const parameter_values& values, bool share_cvs) {
    const auto block = std::max<std::size_t>(s.block_width(), 2);
    std::vector<layout> layouts;
    const auto add = [&](std::size_t width, const std::vector<int>& steps, const char* pattern) {
        const auto description = fmt::format("{} instance{}{}", width, width == 1 ? "" : "s", width > 1 ? pattern : "");
        layouts.push_back(place_sites(s, values, cv_list{block}.add(width, steps).cvs, description));
    };
    for (auto width: std::set<std::size_t>{1, block - 1, block + 1, 2 * block - 1, 2 * block + 1, 4 * block + 2}) {
        add(width, {1}, " on neighbouring CVs");
    }
    add(block + 1, {2, 3}, " on scattered CVs");
    if (share_cvs) add(2 * block - 1, {0}, " on one CV");
    return layouts;
}

double voltage_across_range(const subject& s, double share) {
    constexpr double uneven = 2.3; // the two offsets cancel at a share of 10/33, which no grid has
    return std::lerp(s.settings().voltage.low + off_round, s.settings().voltage.high - uneven * off_round, share);
}

layout condition_grid(const subject& s, const parameter_values& values, std::size_t voltages) {
    const auto& config = s.settings();
    const auto temperatures = config.temperatures.size();
    auto grid = spread_out(s, values, voltages * temperatures);
    for (auto& at: grid.sites) {
        const auto share = static_cast<double>(at.id / temperatures % voltages) / static_cast<double>(voltages - 1);
        at.membrane.voltage = voltage_across_range(s, share);
    }
    return grid;
}

layout unweighted(const subject& s, layout sites) {
    for (auto& at: sites.sites) at.weight = s.info().kind == abi::kind::reversal_potential ? 0 : 1;
    return sites;
}

abi::placement placement_of(const subject& s, const layout& sites, bool coalesce) {
    abi::placement place{.globals = sites.globals};
    place.parameters.resize(s.info().parameters.size());
    for (const auto& at: sites.sites) {
        place.cv.push_back(at.cv);
        place.weight.push_back(at.weight);
        if (coalesce && s.info().coalesces()) place.multiplicity.push_back(at.multiplicity);
        for (std::size_t k = 0; k < at.parameters.size(); ++k) place.parameters[k].push_back(at.parameters[k]);
    }
    return place;
}

single_cv::value_table changed_values(const std::vector<abi::field_info>& fields, const std::vector<double>& values) {
    single_cv::value_table changed;
    for (std::size_t k = 0; k < values.size(); ++k) {
        if (values[k] != fields[k].default_value && !std::isnan(values[k])) changed[fields[k].name] = values[k];
    }
    return changed;
}

cell cell_of(const subject& s, const site& at, std::size_t number) {
    const auto& m = at.membrane;
    cell c{.voltage = m.voltage, .temperature = m.temperature, .diameter = m.diameter, .area = m.area, .gap = at.cv};
    c.instances = {{.parameters = changed_values(s.info().parameters, at.parameters),
                    .weight = at.weight,
                    .multiplicity = at.multiplicity,
                    .number = number}};
    if (s.info().kind == abi::kind::junction) c.instances.front().peer_voltage = at.peer_voltage;
    for (std::size_t k = 0; k < s.species().size(); ++k) {
        c.ions.push_back({s.species()[k].name, s.species()[k].valence, m.ion(k, ion_field::internal),
                          m.ion(k, ion_field::external), m.ion(k, ion_field::diffusive), m.ion(k, ion_field::reversal),
                          m.ion(k, ion_field::current)});
    }
    return c;
}

conditions conditions_of(const subject& s, const site& at, const std::vector<double>& globals) {
    conditions under;
    under.protocol.cells = {cell_of(s, at, 0)};
    under.protocol.globals = changed_values(s.info().globals, globals);
    return under;
}

} // namespace mechcheck::suites
