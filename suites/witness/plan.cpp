#include "suites/witness/plan.hpp"

namespace mechcheck::suites::witness {

double time_since_spike(double before_mv, double after_mv, double dt_ms) {
    const bool fires = before_mv < detector_threshold && after_mv >= detector_threshold;
    return fires ? dt_ms * (after_mv - detector_threshold) / (after_mv - before_mv) : -1;
}

std::string company_prefix(company_order wanted, const std::string& mechanism) {
    std::string usual = "arbor_";
    if (wanted == company_order::any || (wanted == company_order::first) == (usual < mechanism)) return usual;
    return wanted == company_order::first ? "0_" : "zz_";
}

} // namespace mechcheck::suites::witness
