#include "abi/host/ppack.hpp"

#include <bit>
#include <cstring>
#include <numeric>

#include <fmt/format.h>

#include "abi/gpu/device_mirror.hpp"
#include "abi/guards/call_site.hpp"
#include "abi/guards/unset_memory.hpp"
#include "abi/host/index_constraints.hpp"

namespace mechcheck::abi {
namespace {

constexpr std::uint32_t max_partition_width = 256;
constexpr std::uint32_t max_alignment = 4096; // [bytes]

std::size_t alignment_of(const mechanism& m) { return std::max<std::size_t>(m.entry_points.alignment, 1); }

// Arbor pads each array so that the next one in its allocation is aligned and starts on a block.
template <typename T>
std::size_t padded(const mechanism& m, std::size_t width) {
    const auto block_bytes = std::max<std::size_t>(m.entry_points.partition_width, 1) * sizeof(T);
    const auto multiple = std::lcm(alignment_of(m), block_bytes) / sizeof(T);
    return (width + multiple - 1) / multiple * multiple;
}

template <typename T>
std::span<T> per_instance(array_store& store, const mechanism& m, std::string name, const std::vector<T>& values,
                          std::size_t width, T padding) {
    return store.copy(std::move(name), values, padded<T>(m, width), padding, alignment_of(m));
}

std::span<int> index_array(array_store& store, const mechanism& m, std::string name, const std::vector<int>& values) {
    return per_instance(store, m, std::move(name), values, values.size(), values.empty() ? 0 : values.back());
}

double** pointer_table(array_store& store, const char* name, const std::vector<std::span<double>>& arrays) {
    if (arrays.empty()) return nullptr;
    const auto table = store.make<double*>(name, arrays.size());
    std::ranges::transform(arrays, table.begin(), [](auto array) { return array.data(); });
    return table.data();
}

c::constraints make_constraints(array_store& store, const constraint_lists& lists) {
    const auto size = [](const std::vector<int>& list) { return static_cast<std::uint32_t>(list.size()); };
    const auto copy = [&](const char* name, const std::vector<int>& list) {
        return list.empty() ? nullptr : store.copy(name, list).data();
    };
    return {size(lists.contiguous),
            size(lists.constant),
            size(lists.independent),
            size(lists.none),
            copy("index_constraints.contiguous", lists.contiguous),
            copy("index_constraints.constant", lists.constant),
            copy("index_constraints.independent", lists.independent),
            copy("index_constraints.none", lists.none)};
}

template <typename View>
void append_view(std::vector<void*>& table, const ion_state& ion, std::span<int> index) {
    View view{};
    view.current = ion[ion_field::current].data();
    view.reversal = ion[ion_field::reversal].data();
    view.internal = ion[ion_field::internal].data();
    view.external = ion[ion_field::external].data();
    view.diffusive = ion[ion_field::diffusive].data();
    view.charge = ion.charge.data();
    view.index = index.data();
    if constexpr (requires { view.conductance; }) view.conductance = ion[ion_field::conductance].data();
    const auto slots = std::bit_cast<std::array<void*, sizeof(View) / sizeof(void*)>>(view);
    table.insert(table.end(), slots.begin(), slots.end());
}

} // namespace

std::string geometry_problem(const interface_info& interface) {
    if (interface.partition_width == 0 && interface.backend == backend::cpu) {
        return "partition_width is 0, and Arbor divides by it when it pads the arrays";
    }
    if (interface.partition_width > max_partition_width) {
        return fmt::format("partition_width is {}; the limit is {}", interface.partition_width, max_partition_width);
    }
    if (!std::has_single_bit(interface.alignment)) {
        return fmt::format("alignment is {}, and Arbor's allocator accepts only powers of two", interface.alignment);
    }
    if (interface.alignment > max_alignment) {
        return fmt::format("alignment is {} bytes; the limit is {}", interface.alignment, max_alignment);
    }
    return {};
}

ppack::ppack(const mechanism& m, const placement& place, shared_state& shared, array_store& store,
             std::uint32_t mechanism_id):
    mechanism_(m),
    shared_(shared), store_(store), width_(place.cv.size()), node_index_(index_array(store, m, "node_index", place.cv)),
    events_(store, shared, node_index(), mechanism_id, m) {
    const std::vector<double> unset;
    for (std::size_t k = 0; k < m.info.parameters.size(); ++k) {
        const auto& field = m.info.parameters[k];
        const auto& values = k < place.parameters.size() ? place.parameters[k] : unset;
        const bool repeat = traits(m.host).pads_with_last_value && !values.empty();
        parameters_.push_back(per_instance(store, m, "parameter " + field.name, values, width_,
                                           repeat ? values.back() : field.default_value));
    }
    for (const auto& field: m.info.states) {
        states_.push_back(per_instance(store, m, "state " + field.name, unset, width_, field.default_value));
    }
    for (const auto& variable: m.info.random_variables) {
        noise_.push_back(per_instance(store, m, "random variable " + variable.name, unset, width_, 0.0));
    }
    globals_ = store.make<double>("globals", m.info.globals.size());
    for (std::size_t k = 0; k < globals_.size(); ++k) {
        globals_[k] = k < place.globals.size() ? place.globals[k] : m.info.globals[k].default_value;
    }
    make_ion_table(shared, store);

    if (m.host == release::v0_7) {
        auto& pack = fill<c::ppack_0_7>(place, shared, store, mechanism_id);
        pack.cv_to_domain = shared.cv_to_domain.data();
        pack.time = shared.time.data();
        pack.dt = shared.dt.data();
    }
    else if (m.host == release::v0_8) {
        auto& pack = fill<c::ppack_0_8>(place, shared, store, mechanism_id);
        pack.cv_to_domain = shared.cv_to_domain.data();
        pack.dt = shared.dt.data();
        pack.noise = pointer_table(store, "random_numbers", noise_);
    }
    else {
        auto& pack = fill<c::ppack_0_9>(place, shared, store, mechanism_id);
        pack.area = shared.area.data();
        pack.noise = pointer_table(store, "random_numbers", noise_);
        dt_ = &pack.dt;
    }
}

void ppack::make_ion_table(shared_state& shared, array_store& store) {
    std::vector<void*> table;
    for (const auto& used: mechanism_.info.ions) {
        const auto& ion = shared.ions.at(index_of(shared.ions, used.name).value());
        std::vector<int> index;
        index.reserve(width_);
        for (int cv: node_index())
            index.push_back(static_cast<int>(std::ranges::lower_bound(ion.cvs, cv) - ion.cvs.begin()));
        ion_indices_.push_back(index_array(store, mechanism_, "index of " + ion.name, index));
        if (traits(mechanism_.host).has_lean_ions) append_view<c::ion_view_0_11>(table, ion, ion_indices_.back());
        else append_view<c::ion_view_0_7>(table, ion, ion_indices_.back());
    }
    if (!table.empty()) ion_table_ = store.copy("ion_states (as pointers)", table);
}

template <typename Layout>
Layout& ppack::fill(const placement& place, const shared_state& shared, array_store& store,
                    std::uint32_t mechanism_id) {
    const auto& m = mechanism_;
    auto& pack = store.make_header<Layout>("ppack");
    pack.width = static_cast<std::uint32_t>(width_);
    pack.mechanism_id = mechanism_id;
    pack.v = shared.voltage.data();
    pack.i = shared.current.data();
    pack.g = shared.conductance.data();
    pack.temperature = shared.temperature.data();
    pack.diameter = shared.diameter.data();
    pack.n_detectors = shared.n_detectors;
    pack.time_since_spike = shared.time_since_spike.data();
    pack.cv_to_cell = pack.time_since_spike ? shared.cv_to_cell.data() : nullptr;
    pack.node_index = node_index_.data();
    pack.weight = per_instance(store, m, "weight", place.weight, width_, 0.0).data();
    if (!place.peer_cv.empty()) pack.peer_index = index_array(store, m, "peer_index", place.peer_cv).data();
    if (!place.multiplicity.empty()) {
        pack.multiplicity = per_instance(store, m, "multiplicity", place.multiplicity, width_, 0).data();
    }
    pack.index_constraints = make_constraints(
        store, classify_blocks(node_index_, width_, m.device ? 0 : m.entry_points.partition_width, m.host));
    pack.parameters = pointer_table(store, "parameters", parameters_);
    pack.states = pointer_table(store, "state_vars", states_);
    pack.globals = globals_.data();
    pack.ions = ion_table_.data();
    pack_ = &pack;
    constraints_ = &pack.index_constraints;
    return pack;
}

void ppack::call(callback which, std::size_t times) {
    if (mechanism_.around_call) mechanism_.around_call(*this, which, [&] { enter(which, times); });
    else enter(which, times);
}

void ppack::enter(callback which, std::size_t times) {
    const auto& entry = mechanism_.entry_points;
    const std::array<void (*)(void*), all_callbacks.size()> plain{
        entry.init_mechanism, entry.compute_currents, nullptr, entry.advance_state, entry.write_ions, entry.post_event};
    auto* mirror = mechanism_.device ? &store_.mirror(*mechanism_.device) : nullptr;
    const bool travels = mirror && !mirror->is_resident;
    if (travels) mirror->upload();
    void* pack = mirror ? mirror->argument(pack_) : pack_;
    void* stream = mirror ? mirror->argument(events_.address()) : events_.address();
    const auto run = [held = mechanism_.unset_memory](auto function, auto... arguments) {
        if (held) call_with_memory_holding(*held, function, arguments...);
        else function(arguments...);
    };
    enter_catalogue(to_string(which), [&] {
        for (std::size_t k = 0; k < times; ++k) {
            if (which == callback::apply_events) run(entry.apply_events, pack, stream);
            else run(plain[static_cast<std::size_t>(which)], pack);
        }
        if (travels) mechanism_.device->synchronise();
    });
    if (travels) mirror->download();
}

} // namespace mechcheck::abi
