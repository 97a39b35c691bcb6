#include "nmodl/syntax/late_equations.hpp"

#include <algorithm>
#include <set>

namespace mechcheck::nmodl {
namespace {

void mark_late(const source& text, std::vector<statement>& body) {
    std::set<int> noisy;
    bool has_noise = false;
    for (auto& s: body) {
        s.is_late = s.what == statement::type::reaction;
        if (s.what != statement::type::assignment && s.what != statement::type::derivative) continue;
        for_each_part(s.values, [&](const expression& e) {
            s.is_late |= e.what == expression::op::variable &&
                         (text.variables[e.index].what == variable::role::noise || noisy.contains(e.index));
        });
        if (s.is_late && s.what == statement::type::assignment) noisy.insert(s.left[0].slot);
        has_noise |= s.is_late;
    }
    for (auto& s: body) s.is_late |= has_noise && s.what == statement::type::derivative;
}

void collect_targets(const source& text, const statement& s, std::set<int>& slots) {
    if (s.what == statement::type::assignment) slots.insert(s.left[0].slot);
    for (const auto* branch: {&s.body, &s.alternative}) {
        for (const auto& inner: *branch) collect_targets(text, inner, slots);
    }
    if (s.what != statement::type::call || s.values[0].what != expression::op::call) return;
    for (const auto& inner: text.blocks[s.values[0].index].body) collect_targets(text, inner, slots);
}

} // namespace

void place_late_equations(source& text, block& b) {
    if (b.what != block::type::derivative && b.what != block::type::kinetic) return;
    mark_late(text, b.body);
    std::set<int> assigned_anywhere, assigned_above;
    for (const auto& s: b.body) collect_targets(text, s, assigned_anywhere);
    const auto known_uses = text.early_uses.size();
    for (const auto& s: b.body) {
        for_each_part(s.values, [&](const expression& e) {
            if (s.is_late && e.what == expression::op::variable &&
                text.variables[e.index].what != variable::role::state && assigned_anywhere.contains(e.index) &&
                !assigned_above.contains(e.index))
                text.early_uses.push_back({e.index, e.line});
        });
        collect_targets(text, s, assigned_above);
    }
    if (text.early_uses.size() > known_uses)
        std::stable_partition(b.body.begin(), b.body.end(), [](const statement& s) { return !s.is_late; });
}

} // namespace mechcheck::nmodl
