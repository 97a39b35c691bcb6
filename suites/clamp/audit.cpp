#include "suites/clamp/audit.hpp"

#include <fmt/format.h>

namespace mechcheck::suites {

using abi::callback;
using role = abi::quantity::role;

audit::audit(subject& s, abi::fixture& f): subject_(s), fixture_(f) {
    for (const auto& q: f.quantities()) {
        if (q.what == role::state) state_arrays_.push_back(q.values.data());
    }
}

void audit::before() {
    fixture_.store().take_snapshot();
    mode_ = abi::float_mode::current();
}

std::vector<audit::breach> audit::after(callback which) {
    std::vector<breach> breaches;
    if (const auto change = mode_.describe_change(abi::float_mode::current()); !change.empty()) {
        mode_.restore();
        breaches.push_back({"runtime.float-mode"_rule, change});
    }
    const abi::array_store::array* judged = nullptr;
    for (const auto& change: fixture_.store().changes(state_arrays_)) {
        if (change.where == judged) continue;
        if (const auto found = judge(which, change)) {
            breaches.push_back({found->owner, found->what, change.where->name, found->about});
            judged = change.where;
            fixture_.store().roll_back(*change.where);
        }
    }
    return breaches;
}

std::optional<audit::breach> audit::judge(callback which, const abi::array_store::change& change) const {
    const auto& array = *change.where;
    const auto element = [&] { return fmt::format("{}[{}]", array.name, change.element); };
    if (!change.in_bounds()) {
        return breach{"memory.bounds"_rule,
                      fmt::format("wrote {}, but the array has {} elements", element(), array.size())};
    }
    const auto& quantities = fixture_.quantities();
    const auto q = std::ranges::find(quantities, static_cast<const void*>(array.data.data()),
                                     [](const abi::quantity& x) -> const void* { return x.values.data(); });
    if (q == quantities.end()) {
        return breach{abi::event_stream::owns(array) ? "events.read-only"_rule : "memory.read-only"_rule,
                      fmt::format("wrote {}, which belongs to the host", array.size() > 1 ? element() : array.name)};
    }
    if (auto found = judge_shared_write(which, *q)) {
        if (q->what == role::ion && !q->is_flux()) found->about = q->name;
        return found;
    }
    if (std::ranges::binary_search(q->index, change.element)) return {};
    return breach{q->what == role::ion ? "ion.index"_rule : "index.own-cvs"_rule,
                  fmt::format("wrote {}, but {} names no such element", element(),
                              q->what == role::ion ? "the ion's index" : "node_index")};
}

std::optional<audit::breach> audit::judge_shared_write(callback which, const abi::quantity& q) const {
    const auto& info = subject_.info();
    if (q.what == role::voltage) {
        if (info.kind == abi::kind::voltage) return {};
        return breach{"kind.voltage-write"_rule,
                      fmt::format("wrote v, but this is a {} mechanism", to_string(info.kind))};
    }
    if (info.kind == abi::kind::reversal_potential && !q.is(abi::ion_field::reversal)) {
        return breach{"kind.reversal-potential"_rule,
                      fmt::format("wrote {}, but a reversal potential may write only eX", q.name)};
    }
    if (q.what == role::ion && !info.ions[q.ion].may_write(q.field)) {
        return breach{"ion.undeclared-write"_rule,
                      fmt::format("wrote {}, but the ion table does not declare that", q.name)};
    }
    // What init_mechanism adds is wiped before the first step, and does no harm.
    if (which == callback::init_mechanism) return {};
    const bool before_solve =
        info.kind != abi::kind::voltage && (which == callback::compute_currents || which == callback::apply_events);
    if (q.is_flux() && !before_solve) {
        return breach{"ion.callback"_rule,
                      fmt::format("added to {} after the cable solve, so the membrane never sees it", q.name)};
    }
    const bool is_reset = q.is(abi::ion_field::internal) || q.is(abi::ion_field::external);
    if (is_reset && which == callback::advance_state && info.kind != abi::kind::voltage) {
        return breach{"ion.callback"_rule, fmt::format("wrote {}, which Arbor resets straight afterwards", q.name)};
    }
    return {};
}

} // namespace mechcheck::suites
