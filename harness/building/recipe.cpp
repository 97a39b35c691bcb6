#include "harness/building/recipe.hpp"

#include <algorithm>
#include <fstream>
#include <map>
#include <sstream>

#include <fmt/format.h>
#include <fmt/ranges.h>

namespace mechcheck::harness {
namespace {

namespace fs = std::filesystem;

using cmake_variables = std::map<std::string, std::string>;

// What a tree that has only modcc and the headers tells of its configuration.
cmake_variables variables_from_header(const fs::path& prefix) {
    const auto arch = arbor_macro(prefix, "ARB_ARCH").value_or("none");
    return {{"ARB_MODCC_FLAGS", arbor_macro(prefix, "ARB_VECTORIZE_ENABLED") ? "--simd" : ""},
            {"ARB_CXX_FLAGS_TARGET", (arch == "none" ? "" : "-march=" + arch) + ";-fvisibility=hidden"}};
}

cmake_variables read_package(const fs::path& prefix) {
    std::vector<fs::path> libraries{prefix / "lib64", prefix / "lib"};
    std::error_code ignored;
    for (const auto& entry: fs::directory_iterator(prefix / "lib", ignored)) libraries.push_back(entry); // multiarch
    for (const auto& library: libraries) {
        std::ifstream package(library / "cmake/arbor/arbor-config.cmake");
        cmake_variables variables;
        for (std::string line; std::getline(package, line);) {
            const auto space = line.find(' ');
            if (line.starts_with("set(ARB_") && line.ends_with(')') && space != std::string::npos)
                variables[line.substr(4, space - 4)] = line.substr(space + 1, line.size() - space - 2);
        }
        if (!variables.empty()) return variables;
    }
    return variables_from_header(prefix);
}

// Arbor's flags hold CMake generator expressions, $<condition:text>, whose conditions test the language.
std::string flags_for_cxx(std::string text) {
    for (auto start = text.rfind("$<"); start != std::string::npos; start = text.rfind("$<")) {
        const auto end = std::min(text.find('>', start), text.size());
        const auto expression = text.substr(start + 2, end - start - 2);
        const auto colon = expression.find(':');
        const auto head = expression.substr(0, colon), argument = expression.substr(colon + 1);
        const bool passes_on = head == "1" || head == "BUILD_INTERFACE";
        text.replace(start, end + 1 - start,
                     head == "COMPILE_LANGUAGE" ? std::to_string(argument == "CXX")
                     : passes_on                ? argument
                                                : "");
    }
    return text;
}

// The catalogue's own target property, which overrides the standard that the builder's project sets.
std::string language_standard(const fs::path& prefix) {
    std::ifstream module(prefix / "share/arbor/BuildModules.cmake");
    for (std::string word; module >> word;) {
        if (int year = 0; word == "CXX_STANDARD" && module >> year) return std::to_string(year);
    }
    return "17";
}

void append(std::vector<std::string>& words, const std::vector<std::string>& more) {
    words.insert(words.end(), more.begin(), more.end());
}

build_recipe emulation_recipe(const arbor_installation& arbor) {
    const char* compiler = std::getenv("CXX");
    return {arbor, split_flags("-t cpu -t gpu"), compiler ? compiler : "c++",
            split_flags("-std=c++20 -O1 -fPIC -fvisibility=hidden -DNDEBUG -DSTANDALONE -DARB_GPU_ENABLED")};
}

} // namespace

std::vector<std::string> split_flags(const std::string& text) {
    auto spaced = text;
    std::ranges::replace(spaced, ';', ' ');
    std::istringstream stream(spaced);
    std::vector<std::string> words;
    for (std::string word; stream >> word;) words.push_back(word);
    return words;
}

std::string build_recipe::describe() const {
    return fmt::format("Arbor {} ({}): modcc {}; {} {}", arbor.version, arbor.prefix.string(),
                       fmt::join(modcc_options, " "), compiler, fmt::join(compiler_flags, " "));
}

build_recipe read_recipe(const arbor_installation& arbor, code_kind code) {
    if (code == code_kind::emulated_gpu) return emulation_recipe(arbor);
    auto variables = read_package(arbor.prefix);
    std::error_code ignored;
    build_recipe recipe{
        arbor, {"-t", "cpu"}, fs::exists(variables["ARB_CXX"], ignored) ? variables["ARB_CXX"] : "c++", {}};

    append(recipe.modcc_options, split_flags(variables["ARB_MODCC_FLAGS"]));
    const bool is_vectorised = std::ranges::count(recipe.modcc_options, "--simd") > 0;
    recipe.is_simd = code == code_kind::as_arbor ? is_vectorised : code == code_kind::simd;
    if (recipe.is_simd && !is_vectorised) recipe.modcc_options.emplace_back("--simd");
    if (!recipe.is_simd && is_vectorised) recipe.modcc_options = {"-t", "cpu"};
    const auto gpu = variables["ARB_WITH_GPU"];
    recipe.needs_gpu_compiler = code == code_kind::as_arbor && (gpu == "ON" || gpu == "TRUE" || gpu == "1");

    auto& flags = recipe.compiler_flags;
    append(flags, split_flags("-DSTANDALONE=1 " + variables["ARB_CXX_FLAGS"] + " -O3 -DNDEBUG -fPIC"));
    append(flags, split_flags(flags_for_cxx(variables["ARB_CXX_FLAGS_TARGET"])));
    // Without a target, SIMD code would be one lane wide.
    if (recipe.is_simd && !is_vectorised && arbor_macro(arbor.prefix, "ARB_ARCH") == "none")
        flags.emplace_back("-march=native");
    flags.push_back((recipe.is_before_0_8() ? "-std=gnu++" : "-std=c++") + language_standard(arbor.prefix));
    return recipe;
}

} // namespace mechcheck::harness
