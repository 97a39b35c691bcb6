#pragma once

// Numbers and lists as findings write them.

#include <string>
#include <string_view>
#include <utility>
#include <vector>

namespace mechcheck {

// "0.53 mM", or "NaN".
std::string amount(double value, std::string_view unit = {}, int digits = 4);

// Two amounts with enough digits to tell them apart.
std::pair<std::string, std::string> contrast(double a, double b, std::string_view unit);

// "v = -40.123 mV", with all the digits that anyone types.
std::string exact_voltage(double mV);

// "0.3 ms", "12 s" or "2.8 h"
std::string duration(double ms);

// "v [mV]"
std::string axis_label(std::string_view name, std::string_view unit);

// "a, b and c"; a long list is cut short.
std::string listing(const std::vector<std::string>&);

} // namespace mechcheck
