#include "reference_sim/clamp_families.hpp"

#include <algorithm>
#include <cmath>

#include <fmt/format.h>

#include "abi/host/fixture.hpp"

namespace mechcheck::sim {
namespace {

// A stretch at one voltage, which differs between sweeps if `last` is not `first`.
struct stage {
    double duration; // [ms]
    int first;       // [mV]
    int last = first;
};

std::vector<stage> stages_of(clamp_family which, channel_family family) {
    const bool sodium = family == channel_family::sodium, h_current = family == channel_family::hyperpolarisation;
    switch (which) {
    case clamp_family::activation:
        if (h_current) return {{100, -40}, {2000, -150, 0}, {100, -40}};
        if (sodium) return {{20, -80}, {50, -80, 70}, {30, -80}};
        return {{100, -80}, {500, -80, 70}, {100, -80}};
    case clamp_family::inactivation:
        if (h_current) return {{100, -40}, {1000, -150, -40}, {300, -120}, {100, -40}};
        return {{100, -80}, {1500, -40, 70}, {50, 30}, {100, -80}};
    default:
        if (h_current) return {{100, -40}, {1500, -140}, {500, -110, 0}, {400, -40}};
        if (sodium) return {{20, -80}, {10, 70}, {30, -100, 40}, {20, -80}};
        return {{100, -80}, {300, 70}, {200, -100, 40}, {100, -80}};
    }
}

struct sweep {
    std::string label;
    std::vector<clamp_point> command;
};

sweep ramp_sweep(channel_family family) {
    const bool h_current = family == channel_family::hyperpolarisation;
    const double base = h_current ? -40 : -80, tip = h_current ? -160 : 70; // [mV]
    sweep ramps{"ramp", {{0, base}}};
    for (double duration: {800, 400, 200, 100}) {
        const double start = ramps.command.back().time;
        ramps.command.insert(ramps.command.end(), {{start + duration / 2, tip}, {start + duration, base}});
    }
    return ramps;
}

std::vector<sweep> sweeps_of(clamp_family which, channel_family family) {
    if (which == clamp_family::ramp) return {ramp_sweep(family)};
    constexpr int increment = 10; // [mV]
    const auto stages = stages_of(which, family);
    const auto& varied = *std::ranges::find_if(stages, [](const stage& s) { return s.last != s.first; });
    std::vector<sweep> sweeps;
    for (int level = varied.first; level <= varied.last; level += increment) {
        sweep next{fmt::format("{}mV", level), {}};
        double time = 0;
        for (const auto& s: stages) {
            const double voltage = &s == &varied ? level : s.first;
            next.command.insert(next.command.end(), {{time, voltage}, {time + s.duration, voltage}});
            time += s.duration;
        }
        sweeps.push_back(std::move(next));
    }
    return sweeps;
}

bool is_calcium_gated(const abi::mechanism_info& info, abi::release host) {
    const auto k = index_of(info.ions, "ca");
    if (!k || info.ions[*k].writes_internal) return false;
    return traits(host).has_lean_ions ? info.ions[*k].reads_internal : !info.ions[*k].reads_reversal;
}

} // namespace

channel_family family_of(const abi::mechanism_info& info) {
    if (index_of(info.ions, "k") || index_of(info.ions, "ca")) return channel_family::potassium_or_calcium;
    return index_of(info.ions, "na") ? channel_family::sodium : channel_family::hyperpolarisation;
}

std::vector<model> protocol_models(const protocol_request& request, const abi::mechanism_info& info,
                                   abi::release host) {
    const auto sweeps = sweeps_of(request.protocol, request.family);
    const double duration = sweeps.front().command.back().time;
    const double interval = std::max(request.dt, duration <= 100 ? 0.05 : 0.5); // [ms]
    const bool gated = is_calcium_gated(info, host);

    std::vector<model> models;
    for (int half_decade = 0; half_decade < (gated ? 7 : 1); ++half_decade) {
        const double calcium = 1e-5 * std::pow(10, half_decade / 2.0); // [mM]
        model m{
            .dt = request.dt, .duration = duration, .one_group = true, .ions = species_for(info, abi::standard_ions())};
        if (gated) m.ions[index_of(m.ions, "ca").value()].internal = calcium;
        for (const auto& [label, command]: sweeps) {
            const auto name = gated ? fmt::format("{}@{:.2g}mM", label, calcium) : label;
            m.cells.push_back({.shape = morphology::cylinder(20, 10),
                               .temperature = request.temperature,
                               .paintings = {{request.channel}},
                               .probes = {{name, {0, 0.5}, interval, probe::quantity::current}},
                               .clamp = command});
        }
        models.push_back(std::move(m));
    }
    return models;
}

} // namespace mechcheck::sim
