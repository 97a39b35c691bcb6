#include "reports/check_report.hpp"

#include <fmt/core.h>

#include "reports/text.hpp"

namespace mechcheck::reports {

std::string_view to_string(status s) {
    constexpr std::array names{"pass", "warn", "fail", "skip", "waived"};
    return names.at(static_cast<std::size_t>(s));
}

void tally::add(const std::vector<result>& results) {
    for (const auto& r: results) ++counts[static_cast<std::size_t>(r.status)];
}

status tally::worst() const {
    for (auto s: {status::fail, status::warn, status::waived, status::pass}) {
        if ((*this)[s] > 0) return s;
    }
    return status::skip;
}

tally tally_of(const std::vector<result>& results) {
    tally counted;
    counted.add(results);
    return counted;
}

tally check_report::totals() const {
    tally counted;
    for (const auto& catalogue: catalogues) {
        counted.add(catalogue.results);
        for (const auto& mechanism: catalogue.mechanisms) counted.add(mechanism.results);
    }
    counted.counts[static_cast<std::size_t>(status::warn)] += configuration_warnings.size();
    return counted;
}

bool check_report::passed() const {
    const auto counted = totals();
    return counted[status::fail] == 0 && (!run.strict || counted[status::warn] == 0);
}

std::string check_report::summary() const {
    const auto n = totals();
    return fmt::format("{} failed, {}{}, {}{} passed, {} skipped", n[status::fail], counted(n[status::warn], "warning"),
                       run.strict && n[status::warn] ? " (--strict)" : "",
                       n[status::waived] ? fmt::format("{} waived, ", n[status::waived]) : "", n[status::pass], n[status::skip]);
}

} // namespace mechcheck::reports
