#include "harness/building/installations.hpp"

#include <algorithm>
#include <fstream>
#include <vector>

#include <fmt/format.h>
#include <unistd.h>

#include "python_scripts.hpp"
#include "support/input_error.hpp"
#include "support/python.hpp"

namespace mechcheck::harness {
namespace {

namespace fs = std::filesystem;

constexpr auto arbor_builder = "arbor-build-catalogue";

bool is_program(const fs::path& file) {
    std::error_code ignored;
    return fs::is_regular_file(file, ignored) && access(file.c_str(), X_OK) == 0;
}

fs::path followed(const fs::path& file) {
    std::error_code ignored;
    return fs::weakly_canonical(fs::absolute(file), ignored);
}

// A program as a user names it: by its path, or by its name on the PATH.
std::optional<fs::path> named_program(const std::string& name) {
    if (is_program(name)) return fs::absolute(name);
    return name.find('/') == std::string::npos ? support::find_program(name) : std::nullopt;
}

// The interpreter in a launcher's first line, and those in its folder.
std::vector<fs::path> pythons_behind(const fs::path& launcher) {
    std::string first_line;
    std::getline(std::ifstream(launcher), first_line);
    const auto folder = followed(launcher).parent_path();
    std::vector<fs::path> pythons{folder / "python3", folder / "python"};
    if (first_line.starts_with("#!/")) {
        const fs::path interpreter = first_line.substr(2, first_line.find(' ') - 2);
        if (interpreter.filename().string().starts_with("python")) pythons.insert(pythons.begin(), interpreter);
    }
    return pythons;
}

support::process_result ask_for_package(const fs::path& python, const std::string& name) {
    return run_process(support::python_request(python, {"-c", find_package_script, name}, support::python_start_up));
}

std::optional<python_package> package_in(const fs::path& python, const support::process_result& answer) {
    const auto folder = answer_of(answer);
    if (!answer.succeeded || folder.empty()) return {};
    return python_package{python, fs::absolute(folder)};
}

std::optional<python_package> package_of_any(const std::vector<fs::path>& pythons, const std::string& name) {
    for (const auto& python: pythons) {
        if (!is_program(python)) continue;
        if (auto found = package_in(python, ask_for_package(python, name))) return found;
    }
    return {};
}

std::optional<python_package> package_of_chosen_python(const std::string& name) {
    const char* chosen = std::getenv("MECHCHECK_PYTHON");
    if (!chosen || !*chosen) return {};
    const auto python = named_program(chosen);
    const auto answer = python ? ask_for_package(*python, name) : support::process_result{};
    if (!python || !answer.succeeded)
        throw input_error(fmt::format("MECHCHECK_PYTHON is {}, which is not a Python that can be run", chosen));
    return package_in(*python, answer);
}

std::vector<fs::path> pythons_at_hand() {
    const auto own_folder = followed("/proc/self/exe").parent_path();
    std::vector<fs::path> pythons{own_folder / "python3"};
    const char* path = std::getenv("PATH");
    for (std::string_view rest = path ? path : ""; !rest.empty();) {
        const auto folder = rest.substr(0, rest.find(':'));
        rest.remove_prefix(std::min(folder.size() + 1, rest.size()));
        if (folder.empty()) continue;
        const auto python = fs::absolute(folder) / (is_program(fs::path(folder) / "python3") ? "python3" : "python");
        if (std::ranges::count(pythons, python) == 0) pythons.push_back(python);
    }
    return pythons;
}

std::optional<arbor_installation> arbor_at(const fs::path& prefix, const std::string& modcc_name = "modcc") {
    const auto version = arbor_macro(prefix, "ARB_VERSION");
    if (!version || !is_program(prefix / "bin" / modcc_name)) return {};
    return arbor_installation{prefix, prefix / "bin" / modcc_name, *version};
}

// Wheels since 0.9 hold the tools in the package. Otherwise the package is in PREFIX/lib/pythonX.Y/site-packages.
std::optional<arbor_installation> arbor_of(const std::optional<python_package>& package) {
    if (!package) return {};
    const auto inside = arbor_at(package->folder);
    return inside ? inside : arbor_at(package->folder.parent_path().parent_path().parent_path().parent_path());
}

// One of Arbor's commands is either the tool itself or pip's launcher for it.
std::optional<arbor_installation> arbor_behind(const std::optional<fs::path>& command) {
    if (!command) return {};
    const auto direct = arbor_at(followed(*command).parent_path().parent_path());
    return direct ? direct : arbor_of(package_of_any(pythons_behind(*command), "arbor"));
}

arbor_installation arbor_of_modcc(const std::string& given) {
    const auto modcc = named_program(given);
    if (!modcc) throw input_error(fmt::format("--modcc {} is not a program that can be run", given));
    const auto prefix = followed(*modcc).parent_path().parent_path();
    if (const auto found = arbor_at(prefix, followed(*modcc).filename())) return *found;
    if (const auto found = arbor_behind(modcc)) return *found;
    throw input_error(fmt::format("--modcc {} needs the headers of its Arbor, which are not in {}", given,
                                  (prefix / "include").string()));
}

} // namespace

std::optional<python_package> find_python_package(const std::string& name, const std::string& command) {
    auto found = package_of_chosen_python(name);
    if (const auto launcher = support::find_program(command); launcher && !found)
        found = package_of_any(pythons_behind(*launcher), name);
    return found ? found : package_of_any(pythons_at_hand(), name);
}

fs::path find_arbor_python(const std::string& purpose) {
    if (const auto found = find_python_package("arbor", arbor_builder)) return found->python;
    throw input_error(purpose +
                      " needs Arbor; run `pip install arbor`, or set MECHCHECK_PYTHON to a Python that has it");
}

arbor_installation find_arbor(const std::optional<std::string>& modcc) {
    if (modcc) return arbor_of_modcc(*modcc);
    auto found = arbor_of(package_of_chosen_python("arbor"));
    if (!found) found = arbor_behind(support::find_program(arbor_builder));
    if (!found) found = arbor_of(package_of_any(pythons_at_hand(), "arbor"));
    if (!found) found = arbor_behind(support::find_program("modcc"));
    if (found) return *found;
    throw input_error("building .mod files needs Arbor, and there is no arbor-build-catalogue on the PATH; run `pip "
                      "install arbor`, set MECHCHECK_PYTHON to a Python that has it, or give --modcc");
}

std::optional<std::string> arbor_macro(const fs::path& prefix, const std::string& name) {
    std::ifstream header(prefix / "include/arbor/version.hpp");
    const auto start = "#define " + name;
    for (std::string line; std::getline(header, line);) {
        if (line != start && !line.starts_with(start + ' ')) continue;
        std::erase(line, '"');
        return line.substr(std::min(start.size() + 1, line.size()));
    }
    return {};
}

} // namespace mechcheck::harness
