#pragma once

// Applies the configuration's waivers, and tells which of them are idle.

#include <set>

#include "harness/check/judged_result.hpp"
#include "harness/options/configuration.hpp"

namespace mechcheck::harness {

class waiver_book {
public:
    explicit waiver_book(const std::vector<waiver>& waivers): waivers_(waivers) {}

    // Marks the findings of one mechanism that are waived. Both names are empty for those of a whole catalogue.
    void apply(const std::string& name, const std::string& declared_name, std::vector<judged_result>&);

    // A warning for each waiver whose rules all ran and found nothing.
    std::vector<std::string> idle_waivers(const std::vector<scanned_catalogue>&) const;

private:
    bool covers_unselected(const waiver&, const std::vector<scanned_catalogue>&) const;

    const std::vector<waiver>& waivers_;
    std::set<const waiver*> needed_;                       // or may be, since a rule that it covers gave no verdict
    std::set<const waiver*> tested_, untested_;            // a rule that it covers passed, or did not apply
    std::set<std::pair<std::string, std::string>> judged_; // mechanisms and rules
};

} // namespace mechcheck::harness
