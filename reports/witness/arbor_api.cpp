#include "reports/witness/arbor_api.hpp"

#include <fmt/format.h>

namespace mechcheck::reports {

abi::release_set scriptable(abi::release_set releases) {
    std::erase_if(releases, [](abi::release r) { return r < abi::release::v0_9; });
    return releases;
}

arbor_api::arbor_api(abi::release_set releases):
    releases_(std::move(releases)), has_units_(since(abi::release::v0_10)) {}

arbor_api::holds arbor_api::since(abi::release first) const {
    return releases_.front() >= first ? holds::always : releases_.back() >= first ? holds::in_some : holds::never;
}

python::lines arbor_api::preamble() const {
    if (has_units_ == holds::never) return {};
    if (has_units_ == holds::always) return {"U = A.units"};
    return {"U, TAG = (A.units, [\"probe\"]) if hasattr(A, \"units\") else (None, [])  # Arbor 0.9 has neither",
            "U = U or type(\"Plain\", (), dict.fromkeys(\"ms mV mM nA Kelvin F m2 s\".split(), 1))"};
}

python::lines arbor_api::release_guard() const {
    std::string prefixes;
    for (auto r: releases_) prefixes += fmt::format("{}\"{}.\"", prefixes.empty() ? "" : ", ", to_string(r));
    return {fmt::format("if len(sys.argv) == 1 and not A.__version__.startswith({}):",
                        releases_.size() > 1 ? '(' + prefixes + ')' : prefixes),
            fmt::format("    raise RuntimeError(f\"the catalogue is for Arbor {}, and this is {{A.__version__}}\")",
                        to_string(releases_))};
}

std::string arbor_api::quantity(const std::string& value, const std::string& unit) const {
    return has_units_ == holds::never ? value : value + " * U." + unit;
}

std::string arbor_api::probe(const std::string& kind, const std::string& arguments) const {
    const auto* tag = has_units_ == holds::always ? ", \"probe\"" : has_units_ == holds::in_some ? ", *TAG" : "";
    return fmt::format("A.cable_probe_{}({}{})", kind, arguments, tag);
}

std::string arbor_api::probe_address(const std::string& gid) const {
    const auto* tag = has_units_ == holds::always    ? "\"probe\""
                      : has_units_ == holds::in_some ? "TAG[0] if TAG else 0"
                                                     : "0";
    return fmt::format("({}, {})", gid, tag);
}

// It has had another name and no label since 0.12. Both are written, since the cure may be to build with a newer
// release.
std::string arbor_api::current_clamp(const std::string& arguments) {
    return fmt::format("*([A.i_clamp({0})] if hasattr(A, \"i_clamp\") else [A.iclamp({0}), \"pulse\"])", arguments);
}

} // namespace mechcheck::reports
