// The evidence of a finding as JSON, both ways.

#include <cmath>

#include "reports/json/json.hpp"

namespace mechcheck::reports {
namespace {

// Unlike null, these words tell NaN from an overflow, which is often the finding.
json encode_measurement(double x) {
    if (std::isfinite(x)) return x;
    if (std::isnan(x)) return "nan";
    return x > 0 ? "inf" : "-inf";
}

double decode_measurement(const json& value) {
    return value.is_string() ? std::strtod(value.get<std::string>().c_str(), nullptr) : decode_number(value);
}

json encode_conditions(const suites::conditions& under) {
    json value{{"experiment", to_string(under.experiment)},
               {"time_ms", under.time},
               {"step", under.step},
               {"instance", under.instance}};
    value.update(encode(under.protocol));
    return value;
}

suites::conditions decode_conditions(const json& value) {
    suites::conditions under;
    under.experiment = decode_enum(value.at("experiment"), suites::all_experiments);
    under.time = value.at("time_ms");
    under.step = value.at("step");
    under.instance = value.at("instance");
    auto& p = under.protocol;
    decode(value, p);
    p.steps = under.step < std::numeric_limits<int>::max() ? under.step + 1 : under.step;
    for (std::size_t c = 0; c < p.cells.size(); ++c) {
        if (std::ranges::count(p.cells[c].instances, under.instance, &single_cv::instance::number) > 0) p.measured = c;
    }
    return under;
}

} // namespace

json encode(const suites::evidence& facts) {
    json value{{"quantity", facts.what.name},
               {"unit", facts.what.unit},
               {"increment", facts.what.is_increment},
               {"claim", to_string(facts.claim)},
               {"observed", encode_measurement(facts.observed)}};
    if (facts.what.callback) value["callback"] = to_string(*facts.what.callback);
    if (facts.expected) value["expected"] = encode_measurement(*facts.expected);
    if (facts.holds_from) value["holds_from_ms"] = *facts.holds_from;
    if (facts.tolerance > 0) value["tolerance"] = facts.tolerance;
    value["conditions"] = encode_conditions(facts.under);
    if (facts.expected_under) value["expected_conditions"] = encode_conditions(*facts.expected_under);
    return value;
}

void decode(const json& value, suites::evidence& facts) {
    facts = {.what = {value.at("quantity"), value.at("unit"), {}, value.at("increment")},
             .claim = decode_enum(value.at("claim"), suites::all_claims),
             .observed = decode_measurement(value.at("observed")),
             .under = decode_conditions(value.at("conditions"))};
    if (value.contains("callback")) facts.what.callback = decode_enum(value["callback"], abi::all_callbacks);
    if (value.contains("expected")) facts.expected = decode_measurement(value["expected"]);
    if (value.contains("holds_from_ms")) facts.holds_from = decode_number(value["holds_from_ms"]);
    if (value.contains("tolerance")) facts.tolerance = decode_number(value["tolerance"]);
    if (value.contains("expected_conditions")) facts.expected_under = decode_conditions(value["expected_conditions"]);
}

} // namespace mechcheck::reports
