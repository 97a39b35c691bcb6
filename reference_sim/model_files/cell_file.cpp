#include "reference_sim/model_files/cell_file.hpp"

#include <algorithm>
#include <cctype>
#include <filesystem>

#include <fmt/format.h>
#include <fmt/ranges.h>

#include "reference_sim/cable/discretisation.hpp"
#include "reference_sim/model_files/decor.hpp"
#include "reference_sim/model_files/model_file.hpp"
#include "reference_sim/model_files/swc.hpp"
#include "support/text_file.hpp"

namespace mechcheck::sim {
namespace {

using support::json_node;

constexpr std::size_t max_file_bytes = 64 * support::mebibyte;
constexpr support::bounds extent{1e-6, 1e9}; // [µm]
constexpr std::array policy_keys{"cvs_per_branch", "max_cv_length_um", "cv_policy"};

segment read_cone(const json_node& node, int parent) {
    const double radius = node.at("radius_um").number(extent);
    const auto* tag = node.find("tag");
    return {parent, node.at("length_um").number(extent), radius,
            node.number_or("distal_radius_um", radius, {0, extent.high}), tag ? read_tag(*tag) : 1};
}

std::vector<segment> read_segments(const json_node& node) {
    if (!node.find("segments"))
        return {read_cone(node.with_keys({"length_um", "radius_um", "distal_radius_um", "tag"}), -1)};
    std::vector<segment> segments;
    for (const auto& item: node.with_keys({"segments"}).at("segments").items()) {
        const auto last = static_cast<long>(segments.size()) - 1;
        const auto* parent =
            item.with_keys({"parent", "length_um", "radius_um", "distal_radius_um", "tag"}).find("parent");
        segments.push_back(read_cone(item, static_cast<int>(parent ? parent->integer(-1, last) : last)));
    }
    if (segments.empty()) node.refuse("the morphology has no segments");
    return segments;
}

swc_reading read_reading(const json_node* node) {
    if (!node) return swc_reading::arbor_or_sphere;
    if (node->string() != "arbor" && node->string() != "neuron") node->refuse(R"("reading" is "arbor" or "neuron")");
    return node->string() == "arbor" ? swc_reading::arbor : swc_reading::neuron;
}

std::vector<location> read_location_list(const json_node& list, const morphology& shape) {
    std::vector<location> locations;
    for (const auto& item: list.items()) locations.push_back(read_location(item, shape));
    return locations;
}

class cell_reader {
public:
    cell_reader(const json_node& node, const model& whole, model_inputs& inputs):
        node_(node), inputs_(inputs), context_{inputs.model_path(), whole}, request_{origin(node), {}} {}

    cell_type read(const arbor_reader& arbor) {
        node_.with_keys({"count", "acc", "morphology", "cvs_per_branch", "max_cv_length_um", "cv_policy", "initial_mV",
                         "temperature_degC", "resistivity_ohm_cm", "capacitance_F_per_m2", "ions", "properties",
                         "paint", "synapses", "junctions", "stimuli", "clamp", "detectors", "probes"});
        if (const auto* count = node_.find("count")) cell_.count = static_cast<int>(count->integer(1, max_cells));
        if (const auto* files = node_.find("acc")) add_files(*files);
        if (node_.find("morphology") || !node_.find("acc")) add_morphology(node_.at("morphology"));
        add_expressions();
        cell_.shape = morphology(request_.segments);
        if (needs_arbor()) take_answer(json_node::parse(arbor(request_), request_.origin + ": Arbor's answer"));
        read_policy();
        read_decor(node_, context_, cell_);
        return std::move(cell_);
    }

private:
    std::string origin(const json_node& node) const { return fmt::format("{}:{}", inputs_.model_path(), node.line()); }
    sourced_text read_file(const json_node& path) { return inputs_.read(inputs_.resolve(path)); }

    void require_no_morphology(const json_node& node) const {
        if (!request_.segments.empty() || request_.asc || request_.neuroml)
            node.refuse("the cell has a morphology already");
    }

    // Exporters write the morphology beside the .acc files in the format that it came in.
    void add_files(const json_node& files) {
        if (files.is_array() && files.items().empty()) files.refuse("\"acc\" lists no files");
        for (const auto& path: files.is_array() ? files.items() : std::vector{files}) {
            auto extension = std::filesystem::path(path.string()).extension().string();
            for (char& c: extension) c = static_cast<char>(std::tolower(static_cast<unsigned char>(c)));
            auto file = read_file(path);
            if (extension != ".swc" && extension != ".asc" && extension != ".nml" && extension != ".xml") {
                request_.components.push_back(std::move(file));
                continue;
            }
            require_no_morphology(path);
            if (extension == ".swc") request_.segments = parse_swc(file.text, file.source);
            else (extension == ".asc" ? request_.asc : request_.neuroml) = std::move(file);
        }
    }

    void add_morphology(const json_node& node) {
        require_no_morphology(node);
        node.with_keys({"length_um", "radius_um", "distal_radius_um", "tag", "segments", "swc", "reading", "asc",
                        "neuroml", "id", "spherical_root"});
        if (const auto* swc = node.find("swc")) {
            const auto reading = read_reading(node.with_keys({"swc", "reading"}).find("reading"));
            const auto file = read_file(*swc);
            request_.segments = parse_swc(file.text, file.source, reading);
        }
        else if (node.find("asc")) request_.asc = read_file(node.with_keys({"asc"}).at("asc"));
        else if (node.find("neuroml")) {
            request_.neuroml = read_file(node.with_keys({"neuroml", "id", "spherical_root"}).at("neuroml"));
            if (const auto* id = node.find("id")) request_.neuroml_id = id->string();
            if (const auto* spherical = node.find("spherical_root")) request_.has_spherical_root = spherical->boolean();
        }
        else request_.segments = read_segments(node);
    }

    void add_expressions() {
        const auto add = [&](const char* list, const char* key, std::vector<sourced_text>& expressions) {
            for (const auto& item: node_.list(list)) {
                const auto* value = item.find(key);
                if (value && value->is_string()) expressions.push_back({origin(*value), value->string()});
            }
        };
        for (const auto* list: {"paint", "properties"}) add(list, "region", request_.regions);
        for (const auto* list: {"synapses", "junctions", "stimuli", "detectors", "probes"})
            add(list, "at", request_.locsets);

        const auto policies = std::ranges::count_if(policy_keys, [&](const char* key) { return node_.find(key); });
        if (policies > 1) node_.refuse(fmt::format("give only one of {}", fmt::join(policy_keys, ", ")));
        request_.ignores_stored_policy = policies > 0;
        if (const auto* policy = node_.find("cv_policy")) request_.cv_policy = {origin(*policy), policy->string()};
    }

    bool needs_arbor() const {
        return request_.segments.empty() || !request_.components.empty() || !request_.regions.empty() ||
               !request_.locsets.empty() || request_.cv_policy;
    }

    void take_answer(const json_node& answer) {
        std::vector<segment> segments;
        for (const auto& item: answer.list("segments")) {
            const auto& row = item.items();
            segments.push_back({static_cast<int>(row.at(0).number()), row.at(1).number(), row.at(2).number(),
                                row.at(3).number(), static_cast<int>(row.at(4).number())});
        }
        if (!segments.empty()) cell_.shape = morphology(segments);
        for (const auto& found: answer.at("regions").members())
            context_.regions[found.key()] = read_cables(found, cell_.shape);
        for (const auto& found: answer.at("locsets").members())
            context_.locsets[found.key()] = read_location_list(found, cell_.shape);
        if (const auto* boundaries = answer.find("cv_boundaries"))
            cell_.cv_boundaries = read_location_list(*boundaries, cell_.shape);
        for (const auto& decor: answer.list("decors")) {
            const decor_context context{decor.at("source").string(), context_.whole};
            const auto parts = json_node::parse(decor.at("text").string(), context.file_name);
            for (const auto& part: parts.items()) read_decor(part, context, cell_);
        }
    }

    void read_policy() {
        if (const auto* cvs = node_.find("cvs_per_branch"))
            cell_.cvs_per_branch = static_cast<int>(cvs->integer(1, 1'000'000));
        const auto* longest = node_.find("max_cv_length_um");
        if (!longest) return;
        double length = 0; // [µm]
        for (int branch = 0; branch < cell_.shape.branch_count(); ++branch) length += cell_.shape.length(branch);
        if (length / longest->number(extent) > max_cvs)
            longest->refuse(fmt::format("this is past the limit of {:g} CVs", max_cvs));
        cell_.cv_boundaries = boundaries_by_length(cell_.shape, longest->number());
    }

    const json_node& node_;
    model_inputs& inputs_;
    decor_context context_;
    arbor_request request_;
    cell_type cell_;
};

} // namespace

std::string model_inputs::resolve(const json_node& path) const {
    if (path.string().empty()) path.refuse("this path is empty");
    return (std::filesystem::path(model_path_).parent_path() / path.string()).string();
}

sourced_text model_inputs::read(const std::string& path) {
    sourced_text file{path, support::read_text_file(path, max_file_bytes)};
    for (const unsigned char c: file.text) {
        if (!std::isspace(c)) checksum_.process_byte(c);
    }
    return file;
}

cell_type read_cell(const json_node& node, const model& whole, model_inputs& inputs, const arbor_reader& arbor) {
    return cell_reader(node, whole, inputs).read(arbor);
}

} // namespace mechcheck::sim
