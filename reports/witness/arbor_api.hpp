#pragma once

// What differs between the Python APIs of Arbor's releases. A catalogue may fit several, and then so does its script.

#include "abi/releases/release.hpp"
#include "reports/witness/python_text.hpp"

namespace mechcheck::reports {

// Those of the releases that scripts can be written for: 0.9 and later.
abi::release_set scriptable(abi::release_set);

class arbor_api {
public:
    explicit arbor_api(abi::release_set releases);

    // Defines what the expressions below refer to.
    python::lines preamble() const;

    // Refuses to load the script's own catalogue into a release that would misread it.
    python::lines release_guard() const;

    // `unit` as Arbor's module spells it: "mV", "F / U.m2".
    std::string quantity(const std::string& value, const std::string& unit) const;

    // A call of cable_probe_<kind>, and how sample() then finds it.
    std::string probe(const std::string& kind, const std::string& arguments) const;
    std::string probe_address(const std::string& gid) const;

    // The arguments of decor.place() after the location, for a current clamp with these arguments.
    static std::string current_clamp(const std::string& arguments);

private:
    enum class holds { never, in_some, always };

    holds since(abi::release) const;

    abi::release_set releases_;
    holds has_units_; // and probes have tags, since 0.10
};

} // namespace mechcheck::reports
