#include "harness/cells/model_loading.hpp"

#include <fmt/format.h>

#include "cell_scripts.hpp"
#include "harness/building/installations.hpp"
#include "reports/json/json.hpp"
#include "support/file_writing.hpp"
#include "support/python.hpp"
#include "support/text_file.hpp"

namespace mechcheck::harness {
namespace {

using reports::json;

constexpr std::size_t max_answer_bytes = 512 * support::mebibyte;

json encode_text(const sim::sourced_text& given) { return {{"source", given.source}, {"text", given.text}}; }

json encode_texts(const std::vector<sim::sourced_text>& all) {
    auto list = json::array();
    for (const auto& given: all) list.push_back(encode_text(given));
    return list;
}

json encode_request(const sim::arbor_request& request) {
    json value{{"origin", request.origin},
               {"components", encode_texts(request.components)},
               {"segments", json::array()},
               {"has_spherical_root", request.has_spherical_root},
               {"regions", encode_texts(request.regions)},
               {"locsets", encode_texts(request.locsets)},
               {"ignores_stored_policy", request.ignores_stored_policy}};
    for (const auto& s: request.segments) {
        value["segments"].push_back(
            {s.parent, s.length, s.proximal_radius, s.distal_radius, s.tag, s.proximal_z, s.distal_z});
    }
    if (request.asc) value["asc"] = encode_text(*request.asc);
    if (request.neuroml) value["neuroml"] = encode_text(*request.neuroml);
    if (request.neuroml_id) value["neuroml_id"] = *request.neuroml_id;
    if (request.cv_policy) value["cv_policy"] = encode_text(*request.cv_policy);
    return value;
}

std::string ask_arbor(const std::filesystem::path& python, const sim::arbor_request& request, double timeout_s) {
    const support::temporary_folder folder;
    const auto in_folder = [&](const char* name) { return (folder.path() / name).string(); };
    for (const auto& [name, text]: cell_scripts) support::write_file(in_folder(name), text);
    support::write_file(in_folder("request.json"), reports::to_text(encode_request(request)));
    // Not run in that folder, since the user's PYTHONPATH may be relative.
    const auto done = run_process(support::python_request(python, {in_folder("read_cell.py")}, timeout_s));
    if (!done.stopped.empty())
        throw input_error(fmt::format("{}: Arbor {} while reading this cell; a longer --timeout gives it more time",
                                      request.origin, done.stopped));
    if (std::filesystem::exists(in_folder("refusal.txt")))
        throw input_error(support::read_text_file(in_folder("refusal.txt"), max_answer_bytes));
    if (!done.succeeded)
        throw input_error(fmt::format("{}: Arbor failed while reading this cell\n{}", request.origin, done.output));
    return support::read_text_file(in_folder("answer.json"), max_answer_bytes);
}

} // namespace

sim::model_file load_model(const std::string& path, double call_timeout_s) {
    constexpr double calls_per_cell = 12; // two minutes by default, for Python to start and read a large cell
    std::filesystem::path python;
    return sim::read_model(path, [&](const sim::arbor_request& request) {
        if (python.empty()) python = at_place(request.origin, [] { return find_arbor_python("reading this cell"); });
        return ask_arbor(python, request, calls_per_cell * call_timeout_s);
    });
}

} // namespace mechcheck::harness
