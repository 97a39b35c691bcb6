#pragma once

// Runs one rule, as far as the mechanism's other faults allow. What it returns depends on no other rule.

#include "suites/rule.hpp"

namespace mechcheck::suites {

outcomes apply(const rule&, subject&);
outcomes apply(const rule&, const catalogue_facts&);

} // namespace mechcheck::suites
