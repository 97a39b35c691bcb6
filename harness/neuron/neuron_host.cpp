#include "harness/neuron/neuron_host.hpp"

#include <csignal>
#include <cstring>
#include <set>
#include <sstream>

#include <fmt/format.h>
#include <fmt/ranges.h>
#include <unistd.h>

#include "neuron_script.hpp"
#include "support/file_writing.hpp"
#include "support/input_error.hpp"
#include "support/python.hpp"

namespace mechcheck::harness {
namespace {

namespace fs = std::filesystem;
namespace neuron = suites::neuron;

python_package find_neuron() {
    if (const auto found = find_python_package("neuron", "nrnivmodl")) return *found;
    throw input_error(
        "--neuron needs NEURON; run `pip install neuron`, or set MECHCHECK_PYTHON to a Python that has it");
}

// That of the same installation comes before any other on the PATH.
fs::path find_nrnivmodl(const python_package& package) {
    std::error_code ignored;
    for (auto prefix = package.folder; prefix.has_relative_path(); prefix = prefix.parent_path()) {
        const bool holds_package = prefix.filename() == "lib" || prefix.filename() == "lib64";
        if (auto found = prefix.parent_path() / "bin/nrnivmodl"; holds_package && fs::exists(found, ignored))
            return found;
    }
    if (auto beside = package.python.parent_path() / "nrnivmodl"; fs::exists(beside, ignored)) return beside;
    if (const auto found = support::find_program("nrnivmodl")) return *found;
    throw input_error(
        fmt::format("the NEURON in {} has no nrnivmodl; run `pip install neuron`", package.folder.string()));
}

// Another release has libraries of other sizes. Times would not do, since CI installs NEURON anew for each run.
std::string identify_neuron(const python_package& package, const fs::path& nrnivmodl) {
    std::set<std::string> facts{package.folder, nrnivmodl};
    std::error_code ignored;
    for (const auto& folder: {package.folder, package.folder / ".data/lib", package.folder / ".data/bin"}) {
        for (const auto& entry: fs::directory_iterator(folder, ignored)) {
            if (entry.is_regular_file(ignored))
                facts.insert(fmt::format("{} {}", entry.path().string(), entry.file_size(ignored)));
        }
    }
    for (const auto* name: {"CC", "CXX", "CFLAGS", "CXXFLAGS", "LDFLAGS", "NRNUNIT_USE_LEGACY"}) {
        if (const char* value = std::getenv(name)) facts.insert(fmt::format("{}={}", name, value));
    }
    return "NEURON " + digest(fmt::format("{}", fmt::join(facts, "\n"))) + '\n';
}

// The first line that names a cause. make, hoc and Python each add an account of how it was passed on.
std::string cause_in(const support::process_result& result) {
    constexpr std::size_t longest = 300;
    if (!result.stopped.empty()) return "it " + result.stopped;
    std::istringstream lines(result.output);
    std::string last = fmt::format("it exited with {}", result.exit_code);
    for (std::string line; std::getline(lines, line);) {
        const auto has = [&](const char* part) { return line.find(part) != std::string::npos; };
        if (line.empty() || line.starts_with("make") || has("CalledProcessError") || has(" -> ") || has("-W")) continue;
        last = line.substr(std::min(line.find_first_not_of(" \t"), line.size()), longest);
        if (const auto at = last.find("error: "); at != std::string::npos)
            return last.substr(at + std::strlen("error: "));
        if (has("Error: ") || has(" at line ") || has("NEURON: ") || has("dlopen failed") || has("undefined symbol")) {
            if (has("dlopen failed") && !has("undefined symbol")) continue;
            break;
        }
    }
    while (last.ends_with('.') || last.ends_with(' ')) last.pop_back();
    return last;
}

// The runner has the kernel end it with SIGALRM, since a hang in C code leaves Python no chance to.
std::string cause_of_end(const support::process_result& result, worker_limits limits) {
    return result.signal == SIGALRM ? fmt::format("it did not return within {:g} s", limits.timeout) : cause_in(result);
}

// The runner takes its samples at the ends of stretches.
std::vector<single_cv::stretch> stretches_of(const single_cv::protocol& p) {
    if (!p.stretches.empty()) return p.stretches;
    std::vector<single_cv::stretch> even((p.steps + p.stride - 1) / p.stride, {p.dt, p.stride});
    even.at(0).steps = 0;
    return even;
}

json encode_request(const neuron::run_request& wanted) {
    constexpr std::array roles{"current", "nonspecific", "ion_value", "state"};
    auto value = reports::encode(wanted.protocol);
    for (const auto& part: stretches_of(wanted.protocol))
        value["stretches"].push_back(json::array({part.dt, part.steps, part.is_sampled}));
    for (const auto& o: wanted.outputs)
        value["outputs"].push_back(json::array({o.name, roles.at(static_cast<std::size_t>(o.what))}));
    value["uses_tables"] = wanted.uses_tables;
    return value;
}

neuron::description decode_description(const std::string& text) {
    const auto given = reports::parse_json(text);
    const auto names = [&](const char* key) { return given.at(key).get<std::vector<std::string>>(); };
    neuron::description is{given.at("version").get<std::string>(),
                           given.at("is_point"),
                           given.at("receives_events"),
                           given.at("has_tables"),
                           given.at("has_nonspecific_current"),
                           given.at("uses_geometry"),
                           given.at("needs_even_steps"),
                           names("ions"),
                           names("reads"),
                           names("writes")};
    for (const auto& p: given.at("parameters")) is.parameters[p[0].get<std::string>()] = p[1].get<double>();
    is.states = names("states");
    return is;
}

neuron::recording decode_recording(const neuron::run_request& wanted, const std::string& bytes) {
    const auto samples = std::ranges::count(stretches_of(wanted.protocol), true, &single_cv::stretch::is_sampled);
    neuron::recording recorded{{}, std::vector<double>(samples * wanted.outputs.size() * wanted.protocol.cells.size())};
    if (bytes.size() != recorded.values.size() * sizeof(double)) return {"its recording is incomplete"};
    std::memcpy(recorded.values.data(), bytes.data(), bytes.size());
    return recorded;
}

// nrnivmodl names the folder after the machine.
std::optional<fs::path> find_library(const fs::path& folder) {
    for (const auto& entry: fs::directory_iterator(folder)) {
        if (entry.is_directory() && fs::exists(entry.path() / "libnrnmech.so")) return entry.path() / "libnrnmech.so";
    }
    return {};
}

} // namespace

neuron_host::neuron_host(worker_limits limits, bool uses_cache):
    package_(find_neuron()), nrnivmodl_(find_nrnivmodl(package_)), identity_(identify_neuron(package_, nrnivmodl_)),
    limits_(limits), cache_(uses_cache) {
    support::write_file(workspace_.path() / "runner.py", neuron_runner);
}

fs::path neuron_host::new_folder() {
    auto folder = workspace_.path() / fmt::format("{}-{}", getpid(), folders_++);
    fs::create_directory(folder);
    return folder;
}

std::string neuron_host::flux_source(const std::string& ion) {
    return fmt::format("NEURON {{ SUFFIX mechcheck_flux_{0} USEION {0} READ e{0} WRITE i{0} NONSPECIFIC_CURRENT back "
                       "RANGE flux, g, carried }}\n"
                       "PARAMETER {{ flux = 0 g = 0 }}\nASSIGNED {{ v e{0} i{0} back carried }}\n"
                       "BREAKPOINT {{ carried = flux + g*(v - e{0}) i{0} = carried back = -flux }}\n",
                       ion);
}

support::process_request neuron_host::compiler_request(const fs::path& folder) const {
    constexpr double timeout = 600; // [s]
    support::process_request request{{nrnivmodl_}, folder, {"TMPDIR=" + folder.string(), "LC_ALL=C"}, timeout};
    // Neither the first line of nrnivmodl nor its makefile bears a space in NEURON's own path, so a link hides it.
    if (package_.folder.string().find(' ') != std::string::npos) {
        const auto link = folder / "packages";
        fs::create_directory_symlink(package_.folder.parent_path(), link);
        request.words.insert(request.words.begin(), package_.python);
        request.environment.push_back("PYTHONPATH=" + link.string());
    }
    return request;
}

void neuron_host::compile(const std::string& text, support::process_pool& pool, const library_callback& on_end) {
    if (compiling_.contains(text)) return compiling_[text].push_back(on_end);
    const auto folder = new_folder();
    const auto library = folder / "library.so";
    if (const auto bytes = cache_.find(identity_ + text)) {
        support::write_file(library, *bytes);
        return on_end(library, {});
    }
    compiling_[text] = {on_end};
    // The file's name becomes part of symbols, which two libraries in one process must not share.
    const auto file = fmt::format("original_{}.mod", digest(text).substr(0, 8));
    support::write_file(folder / file, text);
    const auto finish = [=, this](const support::process_result& result) {
        const auto made = result.succeeded ? find_library(folder) : std::nullopt;
        if (made) {
            cache_.keep(identity_ + text, read_bytes(*made));
            fs::copy_file(*made, library);
        }
        const auto cause = made ? "" : cause_in(result);
        const auto waiting = compiling_.extract(text);
        for (const auto& callback: waiting.mapped()) callback(library, cause.substr(0, cause.find(" in file " + file)));
    };
    pool.add(compiler_request(folder), finish);
}

std::string neuron_host::key_of(const neuron_module& module) const {
    return fmt::format("{}{}\n{}\n{}\n", identity_, digest(neuron_runner), module.name, digest(module.source));
}

support::process_request neuron_host::runner_request(const neuron_module& module, const json& trials,
                                                     const fs::path& folder) const {
    const json request{{"name", module.name},
                       {"source", module.source},
                       {"libraries", module.libraries},
                       {"timeout", limits_.timeout},
                       {"trials", trials}};
    support::write_file(folder / "request.json", reports::one_line(request));
    // The runner times each call into NEURON itself, so this is only a last resort.
    auto child =
        support::python_request(package_.python, {workspace_.path() / "runner.py", "request.json"},
                                support::python_start_up * static_cast<double>(trials.size() + 1) + limits_.timeout);
    child.folder = folder;
    child.environment.emplace_back("NEURON_MODULE_OPTIONS=-nogui");
    child.memory = limits_.memory;
    return child;
}

void neuron_host::describe(const neuron_module& module, support::process_pool& pool,
                           const std::function<void(const neuron::description&, const std::string&)>& on_end) {
    const auto key = key_of(module) + "description";
    if (const auto text = cache_.find(key)) return on_end(decode_description(*text), {});
    const auto folder = new_folder();
    pool.add(runner_request(module, json::array(), folder), [=, this](const support::process_result& result) {
        if (!fs::exists(folder / "description")) return on_end({}, cause_of_end(result, limits_));
        const auto text = read_bytes(folder / "description");
        cache_.keep(key, text);
        on_end(decode_description(text), {});
    });
}

std::vector<neuron::recording> neuron_host::run(const neuron_module& module,
                                                const std::vector<neuron::run_request>& trials) {
    std::vector<neuron::recording> recordings(trials.size());
    std::vector<std::string> keys;
    auto waiting = json::array();
    for (std::size_t k = 0; k < trials.size(); ++k) {
        const auto encoded = encode_request(trials[k]);
        keys.push_back(key_of(module) + reports::one_line(encoded));
        if (const auto bytes = cache_.find(keys[k])) recordings[k] = decode_recording(trials[k], *bytes);
        else waiting.push_back(json::array({k, encoded}));
    }
    // After a failure NEURON starts again behind that trial, unless it seems to fail in all, or has died in one.
    for (int failures = 0; !waiting.empty();) {
        constexpr int most_failures = 3;
        const auto folder = new_folder();
        const auto result = run_process(runner_request(module, waiting, folder));
        auto untried = json::array();
        bool has_failed = false;
        for (const auto& entry: waiting) {
            const auto k = entry[0].get<std::size_t>();
            if (const auto file = folder / fmt::format("recording-{}", k); fs::exists(file)) {
                const auto bytes = read_bytes(file);
                recordings[k] = decode_recording(trials[k], bytes);
                cache_.keep(keys[k], bytes);
            }
            else if (!std::exchange(has_failed, true)) {
                recordings[k].failure = cause_of_end(result, limits_);
                failures = k == 0 || !result.stopped.empty() ? most_failures : failures + 1;
            }
            else if (failures < most_failures) untried.push_back(entry);
            else recordings[k].failure = "it was not tried after failing in another trial";
        }
        waiting = untried;
        fs::remove_all(folder);
    }
    return recordings;
}

} // namespace mechcheck::harness
