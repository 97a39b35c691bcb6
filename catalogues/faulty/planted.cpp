#include "catalogues/faulty/planted.hpp"

#include <array>
#include <deque>
#include <utility>

namespace mechcheck::faulty {
namespace {

constexpr std::size_t capacity = 128;
std::deque<planted> bed;

planted blank(c::kind kind) {
    planted m;
    m.type.abi_version = c::version_0_9;
    m.type.kind = kind;
    const auto nothing = [](pack*) {};
    m.cpu = {c::cpu, 1, 8, nothing, nothing, [](pack*, stream*) {}, nothing, nothing, nothing};
    return m;
}

// A table is filled in from its vector unless a fault has set its length.
template <typename Entry, typename Pointer>
void link(const std::vector<Entry>& entries, Pointer& table, std::uint32_t& size) {
    if (size != 0) return;
    table = entries.data();
    size = static_cast<std::uint32_t>(entries.size());
}

template <std::size_t N>
c::type type_of() {
    const auto& m = bed[N];
    auto type = m.type;
    link(m.globals, type.globals, type.n_globals);
    link(m.parameters, type.parameters, type.n_parameters);
    link(m.states, type.states, type.n_states);
    link(m.ions, type.ions, type.n_ions);
    link(m.random_variables, type.random_variables, type.n_random_variables);
    return type;
}

template <std::size_t N>
const void* cpu_of() {
    return bed[N].has_cpu ? &bed[N].cpu : nullptr;
}

template <std::size_t N>
const void* gpu_of() {
    return bed[N].gpu ? &*bed[N].gpu : nullptr;
}

template <std::size_t... N>
constexpr std::array<c::record, capacity> make_records(std::index_sequence<N...> /*numbers*/) {
    return {c::record{type_of<N>, cpu_of<N>, gpu_of<N>}...};
}

} // namespace

void channel_currents(instance x) {
    x.add_current(conductance(x) * driving_force(x), conductance(x));
    x.ion().current[x.ion_index()] += x.weight() * conductance(x) * driving_force(x);
}

void for_each_spike(instance x, void (*react)(instance)) {
    for (int d = 0; d < x.pp.n_detectors; ++d) {
        if (x.pp.time_since_spike[x.pp.cv_to_cell[x.cv()] * x.pp.n_detectors + d] >= 0) react(x);
    }
}

planted channel() {
    auto m = blank(c::density);
    m.parameters = {field("gbar", 0.01)};
    m.states = {field("n", unset)};
    m.ions = {{.name = "k", .reads_reversal = 1}};
    m.cpu.init_mechanism = each([](instance x) { x.state() = n_inf(x.v()); });
    m.cpu.compute_currents = each([](instance x) { channel_currents(x); });
    m.cpu.advance_state = each([](instance x) { relax(x, n_inf(x.v())); });
    return m;
}

planted synapse() {
    auto m = blank(c::point);
    m.type.is_linear = 1;
    m.parameters = {field("tau", 2, "ms")};
    m.states = {field("g", unset)};
    m.cpu.init_mechanism = each([](instance x) { x.state() = 0; });
    m.cpu.compute_currents = each([](instance x) { x.add_current(x.state() * x.v(), x.state()); });
    m.cpu.apply_events = each_event([](instance x, double weight) { x.state() += weight; });
    m.cpu.advance_state = each([](instance x) { x.state() *= std::exp(-x.pp.dt / x.parameter(0)); });
    return m;
}

planted plastic() {
    auto m = synapse();
    m.type.is_linear = 0;
    m.type.has_post_events = 1;
    m.cpu.post_event = each([](instance x) { for_each_spike(x, [](instance y) { y.state() += 0.01; }); });
    return m;
}

planted pool() {
    auto m = blank(c::density);
    m.states = {field("cai", unset, "mM")};
    m.ions = {{.name = "ca", .writes_internal = 1}};
    m.cpu.init_mechanism = each([](instance x) { x.state() = 1e-4; });
    m.cpu.advance_state = each([](instance x) { relax(x, 1e-4 - 0.1 * x.ion().current[x.ion_index()]); });
    m.cpu.write_ions = each([](instance x) { x.ion().internal[x.ion_index()] += x.weight() * x.state(); });
    return m;
}

planted sink() {
    auto m = blank(c::density);
    m.ions = {{.name = "x", .uses_diffusive = 1}};
    m.cpu.advance_state =
        each([](instance x) { x.ion().diffusive[x.ion_index()] *= 1 + x.weight() * std::expm1(-x.pp.dt); });
    return m;
}

planted nernst() {
    auto m = blank(c::reversal_potential);
    m.ions = {{.name = "k", .reads_internal = 1, .reads_external = 1, .writes_reversal = 1}};
    m.cpu.compute_currents = each([](instance x) {
        const int j = x.ion_index();
        x.ion().reversal[j] = 25 * std::log(x.ion().external[j] / x.ion().internal[j]);
    });
    return m;
}

planted junction() {
    auto m = blank(c::junction);
    m.cpu.compute_currents = each([](instance x) { x.add_current(x.v() - x.pp.v[x.pp.peer_index[x.k]], 1); });
    return m;
}

planted clamp() {
    auto m = blank(c::voltage);
    m.cpu.compute_currents = each([](instance x) { x.v() = -20; });
    return m;
}

planted noisy() {
    auto m = blank(c::point);
    m.states = {field("i", unset, "nA")};
    m.random_variables = {{"W", 0}};
    m.cpu.init_mechanism = each([](instance x) { x.state() = 0; });
    m.cpu.compute_currents = each([](instance x) { x.add_current(x.state(), 0); });
    m.cpu.advance_state =
        each([](instance x) { x.state() += -x.state() * x.pp.dt + std::sqrt(x.pp.dt) * x.pp.noise[0][x.k]; });
    return m;
}

planted& plant(const char* name, const char* caught_by, planted base) {
    base.type.name = name;
    base.type.fingerprint = caught_by;
    return bed.emplace_back(std::move(base));
}

const void* harvest(int* count) {
    static constexpr auto records = make_records(std::make_index_sequence<capacity>{});
    *count = bed.size() <= capacity ? static_cast<int>(bed.size()) : 0;
    return records.data();
}

} // namespace mechcheck::faulty
