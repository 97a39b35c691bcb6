#pragma once

// The conductance of each current that has a driving force, in the states that a long run has passed through.

#include "suites/dynamics/long_run.hpp"

namespace mechcheck::suites {

struct conductance_reading {
    enum class part { ion, to_peer, nonspecific, total };

    std::string current;       // vec_i, or an ion's
    std::string driving_force; // such as "v - ek"
    double conductance = 0;    // [kS/m²]
    std::size_t trial = 0;
    double time = 0; // [ms]
    part of = part::total;
};

struct conductance_survey {
    bool has_driving_force = false;
    std::vector<conductance_reading> negative; // the lowest of each current, if it is large enough to matter
};

// A current has a driving force if it vanishes at its ion's reversal potential or at the peer's voltage, or changes
// sign once at a fixed voltage. Pumps and electrodes have none, and a negative slope alone is no negative conductance.
conductance_survey survey_conductances(subject&, const long_run&);

} // namespace mechcheck::suites
