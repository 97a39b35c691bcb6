#include "nmodl/analysis/declarations.hpp"

#include <algorithm>
#include <cmath>

#include <fmt/format.h>

#include "support/wording.hpp"

namespace mechcheck::nmodl {
namespace {

using abi::ion_field;
using declared_as = variable::role;

bool is_close(double a, double b) { return std::abs(a - b) <= 1e-12 * std::abs(b) || (std::isnan(a) && std::isnan(b)); }

class comparison {
public:
    comparison(const abi::mechanism_info& info, const source& text, abi::release host):
        info_(info), text_(text), host_(host) {}

    std::vector<metadata_mismatch> run() {
        compare_kind();
        for (const auto& v: text_.variables) {
            if (v.is_dropped) continue;
            if (v.what == declared_as::parameter) compare_parameter(v);
            if (v.what == declared_as::state && !index_of(info_.states, v.name))
                note(v.line, fmt::format("has the state {}, which the binary lacks", v.name), true);
        }
        require_declared(info_.globals, "global", {declared_as::parameter});
        require_declared(info_.parameters, "parameter", {declared_as::parameter});
        require_declared(info_.states, "state", {declared_as::state, declared_as::assigned});
        require_declared(info_.random_variables, "random variable", {declared_as::noise});
        for (const auto& ion: text_.ions) compare_ion(ion);
        for (const auto& ion: info_.ions) {
            if (!abi::index_of(text_.ions, ion.name))
                note(text_.name_line, fmt::format("does not use the ion {}, which the binary does", ion.name), true);
        }
        return std::move(found_);
    }

private:
    void note(int line, const std::string& what, bool is_structural = false) {
        found_.push_back({line, fmt::format("{} {}.", text_.place(line), what), is_structural});
    }

    void compare_kind() {
        const bool writes_reversal = std::ranges::any_of(
            text_.variables, [](auto& v) { return v.is_written && v.field == ion_field::reversal; });
        const bool is_reversal_potential =
            text_.kind == abi::kind::density && writes_reversal && info_.kind == abi::kind::reversal_potential;
        if (info_.kind != text_.kind && !is_reversal_potential) {
            note(text_.name_line,
                 fmt::format("declares a {} mechanism, but the binary is a {} one", to_string(text_.kind),
                             to_string(info_.kind)),
                 true);
        }
        const auto* post_event = text_.find(block::type::post_event);
        if ((post_event != nullptr) != info_.has_post_events) {
            note(post_event ? post_event->line : text_.name_line,
                 fmt::format("has {} POST_EVENT block, but has_post_events is {}", post_event ? "a" : "no",
                             info_.has_post_events));
        }
    }

    void compare_parameter(const variable& v) {
        const auto& table = v.is_range ? info_.parameters : info_.globals;
        const auto k = index_of(table, v.name);
        if (!k)
            return note(v.line, fmt::format("has the {} {}, which the binary lacks",
                                            v.is_range ? "RANGE parameter" : "global", v.name));
        const auto& field = table[*k];
        if (v.value && !is_close(field.default_value, *v.value)) {
            const auto values = contrast(*v.value, field.default_value, "");
            note(v.line,
                 fmt::format("gives {} the default {}, but the binary has {}", v.name, values.first, values.second));
        }
        constexpr double printed = 1e-6; // modcc prints bounds with six decimals
        if (v.range &&
            std::max(std::abs(field.low - v.range->first), std::abs(field.high - v.range->second)) > printed) {
            note(v.line, fmt::format("gives {} the range [{:g}, {:g}], but the binary has [{:g}, {:g}]", v.name,
                                     v.range->first, v.range->second, field.low, field.high));
        }
    }

    template <typename Named>
    void require_declared(const std::vector<Named>& table, const char* what, std::initializer_list<declared_as> roles) {
        for (const auto& entry: table) {
            const auto fits = [&](const variable& v) {
                // Some releases list what the host supplies too.
                const bool is_supplied = v.what > declared_as::noise && v.what != declared_as::local;
                return v.name == entry.name && (is_supplied || std::ranges::count(roles, v.what) > 0);
            };
            if (std::ranges::none_of(text_.variables, fits))
                note(text_.name_line, fmt::format("has no {} {}, which the binary has", what, entry.name));
        }
    }

    void compare_ion(const ion_use& used) {
        const auto k = index_of(info_.ions, used.name);
        if (!k) return note(used.line, fmt::format("uses the ion {}, which the binary does not", used.name), true);
        const auto& ion = info_.ions[*k];
        for (auto field: {ion_field::reversal, ion_field::internal, ion_field::external, ion_field::diffusive}) {
            const auto name = variable_name(used.name, field);
            const bool reads = std::ranges::count(used.reads, name) > 0,
                       writes = std::ranges::count(used.writes, name) > 0;
            if (ion.may_write(field) != (writes || (reads && field == ion_field::diffusive))) {
                note(used.line, fmt::format("{} {}, unlike the binary", writes ? "writes" : "does not write", name));
            }
            if (reads && !ion.may_read(field, host_))
                note(used.line, fmt::format("reads {}, which the binary does not declare", name));
        }
        if (used.valence != (ion.verifies_valence ? std::optional(ion.expected_valence) : std::nullopt)) {
            note(used.line, fmt::format("and the binary expect different valences of {}", used.name));
        }
    }

    const abi::mechanism_info& info_;
    const source& text_;
    abi::release host_;
    std::vector<metadata_mismatch> found_;
};

} // namespace

std::vector<metadata_mismatch> compare_metadata(const abi::mechanism_info& info, const source& text,
                                                abi::release host) {
    return comparison(info, text, host).run();
}

} // namespace mechcheck::nmodl
