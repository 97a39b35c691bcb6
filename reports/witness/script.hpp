#pragma once

// A witness's plan as a Python script that needs only Arbor.

#include "abi/loading/metadata.hpp"
#include "suites/witness/plan.hpp"

namespace mechcheck::reports {

inline constexpr std::size_t most_script_lines = 79; // the file that holds it ends with one more, its stamp

struct script_context {
    std::string catalogue;        // its absolute path
    abi::release_set releases;    // that the script is for; see scriptable()
    abi::mechanism_info info;     // as it was checked
    abi::mechanism_info declared; // before any derivation
    std::string rule;             // these two are only quoted
    std::string message;
    double timeout = 10; // [s] for a simulation that may hang
};

// The last line that it prints. Python itself exits with 1 too, as on a syntax error.
inline constexpr std::string_view fault_shows = "The fault shows.", claim_holds = "The claim holds.";

std::string write_script(suites::witness::plan, const script_context&);

} // namespace mechcheck::reports
