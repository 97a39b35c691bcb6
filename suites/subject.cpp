#include "suites/subject.hpp"

#include <set>

#include <Random123/threefry.h>

#include "abi/host/fixture.hpp"
#include "abi/loading/identify.hpp"

namespace mechcheck::suites {

subject::subject(abi::mechanism mechanism, suites::settings settings, suites::references references):
    mechanism_(std::move(mechanism)), settings_(std::move(settings)), references_(std::move(references)),
    species_(species_for(mechanism_.info, settings_.ions)) {
    // One binary and one seed must give one verdict.
    if (!mechanism_.device && !mechanism_.unset_memory) mechanism_.unset_memory = arbitrary_value;
}

bool subject::is_ion_variable(std::string_view name) const {
    return std::ranges::any_of(references_.declared.ions, [&](const auto& ion) {
        return std::ranges::any_of(abi::all_ion_fields,
                                   [&](auto field) { return variable_name(ion.name, field) == name; });
    });
}

std::string subject::why_not_callable() const {
    if (is_only_for_gpu()) return "It has only a GPU interface.";
    const auto ions = names_of(info().ions);
    const bool distinct_ions = std::set(ions.begin(), ions.end()).size() == ions.size();
    return is_callable(info(), mechanism_.device ? abi::backend::gpu : abi::backend::cpu) && distinct_ions
               ? ""
               : "Its metadata does not allow it to be called.";
}

double subject::uniform(std::string_view purpose, std::uint64_t first, std::uint64_t second) const {
    std::uint64_t hash = 0;
    for (char c: purpose) hash = hash * 131 + static_cast<unsigned char>(c);
    const auto bits = r123::Threefry2x64{}({{first, second}}, {{settings_.seed, hash}});
    return static_cast<double>(bits[0] >> 11) * 0x1p-53;
}

void subject::note_breach(rule_ref owner, const std::string& what, const std::function<outcome()>& finding) {
    if (breached_.emplace(owner.id(), what).second && on_breach) on_breach(owner, about(what, finding()));
}

} // namespace mechcheck::suites
