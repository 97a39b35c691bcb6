#include "harness/options/neuron_mappings.hpp"

#include <fmt/format.h>

namespace mechcheck::harness {
namespace {

double read_scale(const support::json_node& node, const char* key) {
    const double scale = node.number_or(key, 1);
    if (scale == 0) node.at(key).refuse(fmt::format("\"{}\" cannot be 0", key));
    return scale;
}

suites::neuron::parameter_mapping read_parameter_mapping(const support::json_node& node) {
    if (!node.is_object()) return {node.string()};
    const auto* name = node.with_keys({"original", "scale"}).find("original");
    return {name ? name->string() : node.key(), read_scale(node, "scale")};
}

suites::neuron::mapping read_mechanism_mapping(const support::json_node& node) {
    const auto* original = node.is_object() ? node.find("original") : &node;
    if (original && original->is_null()) return {.has_original = false};
    if (!node.is_object()) return {node.string()};
    node.with_keys({"original", "parameters", "weight_scale", "tolerance"});
    suites::neuron::mapping mapping;
    if (original) mapping.original = original->string();
    if (const auto* parameters = node.find("parameters")) {
        for (const auto& p: parameters->members()) mapping.parameters[p.key()] = read_parameter_mapping(p);
    }
    mapping.weight_scale = read_scale(node, "weight_scale");
    mapping.tolerance = node.number_or("tolerance", mapping.tolerance, {1e-5, 1});
    return mapping;
}

} // namespace

std::map<std::string, suites::neuron::mapping> read_neuron_mappings(const support::json_node& all,
                                                                    const std::string& file_name) {
    std::map<std::string, suites::neuron::mapping> mappings;
    for (const auto& node: all.members()) {
        mappings[node.key()] = read_mechanism_mapping(node);
        mappings[node.key()].place = fmt::format("{}:{}", file_name, node.line());
    }
    return mappings;
}

} // namespace mechcheck::harness
