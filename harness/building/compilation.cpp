#include "harness/building/compilation.hpp"

#include <map>
#include <sstream>

#include <fmt/format.h>
#include <fmt/ranges.h>

#include "harness/building/diagnostics.hpp"
#include "support/file_writing.hpp"
#include "support/input_error.hpp"

namespace mechcheck::harness {
namespace {

namespace fs = std::filesystem;

// The headers that a unit includes. Those of old releases lean on includes that newer standard libraries have dropped.
std::string prelude_of(const std::string& text) {
    std::string prelude = "#include <array>\n#include <cassert>\n#include <cstdint>\n#include <limits>\n";
    std::istringstream lines(text);
    for (std::string line; std::getline(lines, line);) {
        if (line.starts_with("#include <")) prelude += line + '\n';
    }
    return prelude;
}

// The units that start with the same headers. Their files are in a folder of the workspace.
class unit_group {
public:
    unit_group(const std::string& prelude, const compiler_setup& setup, cache& kept):
        setup_(setup), cache_(kept), folder_(digest(prelude)) {
        fs::create_directories(setup_.workspace / folder_ / "precompiled");
        for (const auto* header: {"prelude.hpp", "precompiled/prelude.hpp"})
            support::write_file(absolute(header), prelude);
        tools_key_ = identify_tools();
    }

    void start(const std::vector<translation_unit*>& units, support::process_pool& pool,
               std::function<void()> on_done) {
        pool_ = &pool;
        on_done_ = std::move(on_done);
        for (std::size_t k = 0; k < units.size(); ++k) {
            auto& unit = *units[k];
            unit.object = absolute(fmt::format("{}.o", k));
            const auto object = cache_.find(key_of(unit));
            unit.was_cached = object.has_value();
            if (object) support::write_file(unit.object, *object);
            else waiting_.push_back(&unit);
        }
        if (waiting_.empty()) return;
        const bool pays = cache_.is_on() || waiting_.size() > setup_.jobs;
        const auto precompiled = cache_.find(precompiled_key());
        if (precompiled || !pays) compile_waiting(waiting_.size(), precompiled && restore_precompiled(*precompiled));
        else precompile();
    }

private:
    static constexpr auto precompiled_file = "precompiled/prelude.hpp.gch";

    fs::path absolute(const std::string& name) const { return setup_.workspace / folder_ / name; }
    std::string relative(const std::string& name) const { return folder_ / name; }
    std::string key_of(const translation_unit& unit) const { return tools_key_ + unit.text; }
    std::string precompiled_key() const { return tools_key_ + "precompiled headers"; }

    // The compiler's own account of its version, target and search paths, what it makes of the headers, and the
    // assembler's version. So the key notices -march=native on another CPU, an edited header or a wrapper's flags.
    std::string identify_tools() const {
        support::write_file(absolute("empty.s"), "");
        const auto answers = support::run_processes(
            {setup_.request({"-v", "-E", "-P", "-dD", relative("prelude.hpp"), "-o", relative("prelude.ii")}),
             setup_.request({"-Wa,--version", "-c", relative("empty.s"), "-o", relative("empty.o")})},
            setup_.jobs);
        if (!answers[0].succeeded) {
            throw input_error(fmt::format("building .mod files needs a C++ compiler that can read Arbor's headers: {}",
                                          first_error(answers[0])));
        }
        auto account = answers[0].output + (answers[1].succeeded ? answers[1].output : "");
        const auto workspace = setup_.workspace.filename().string(); // Clang names its working folder
        for (auto at = account.find(workspace); at != std::string::npos; at = account.find(workspace, at))
            account.erase(at, workspace.size());
        return fmt::format("{}\n{}\n{}\n", fmt::join(setup_.command, "\n"), digest(account),
                           digest(read_bytes(absolute("prelude.ii"))));
    }

    bool restore_precompiled(const std::string& bytes) const {
        try {
            support::write_file(absolute(precompiled_file), bytes);
            return true;
        }
        catch (const input_error&) { // the disk may yet have room for the units
            return false;
        }
    }

    // The other cores need not wait for it.
    void precompile() {
        pool_->add(
            setup_.request({"-x", "c++-header", relative("precompiled/prelude.hpp"), "-o", relative(precompiled_file)}),
            [this](const support::process_result& result) {
                std::error_code ignored;
                if (result.succeeded) cache_.keep(precompiled_key(), read_bytes(absolute(precompiled_file)));
                else fs::remove(absolute(precompiled_file), ignored);
                compile_waiting(waiting_.size(), result.succeeded);
            });
        compile_waiting(std::min(setup_.jobs - 1, waiting_.size()), false);
    }

    // The longest first, so that the cores finish together.
    void compile_waiting(std::size_t count, bool uses_precompiled) {
        std::ranges::sort(waiting_, {}, [](const auto* unit) { return unit->text.size(); });
        for (; count > 0; --count, waiting_.pop_back()) compile(*waiting_.back(), uses_precompiled);
    }

    void compile(translation_unit& unit, bool uses_precompiled) {
        const auto source = unit.object.stem().string() + ".cpp";
        support::write_file(absolute(source), unit.text);
        const auto prelude = relative(uses_precompiled ? "precompiled/prelude.hpp" : "prelude.hpp");
        pool_->add(setup_.request({"-include", prelude, "-c", relative(source), "-o", unit.object}),
                   [this, &unit, uses_precompiled](const support::process_result& result) {
                       // A compiler may refuse its own precompiled header, so only a plain failure counts.
                       if (!result.succeeded && uses_precompiled) compile(unit, false);
                       else finish(unit, result);
                   });
    }

    void finish(translation_unit& unit, const support::process_result& result) {
        for (const auto* cause: {"No space left on device", "Disk quota exceeded"}) {
            if (!result.succeeded && result.output.find(cause) != std::string::npos)
                throw input_error(fmt::format("cannot build in {}: {}; TMPDIR chooses another folder",
                                              setup_.workspace.parent_path().string(), cause));
        }
        if (result.succeeded) cache_.keep(key_of(unit), read_bytes(unit.object));
        else unit.failure = result;
        on_done_();
    }

    const compiler_setup& setup_;
    cache& cache_;
    fs::path folder_;
    std::string tools_key_;
    std::vector<translation_unit*> waiting_;
    support::process_pool* pool_ = nullptr;
    std::function<void()> on_done_;
};

} // namespace

support::process_request compiler_setup::request(const std::vector<std::string>& more_words) const {
    constexpr double timeout = 1800; // [s]; a large kinetic scheme takes minutes
    auto words = command;
    words.insert(words.end(), more_words.begin(), more_words.end());
    return {words, workspace, {"TMPDIR=" + workspace.string(), "LC_ALL=C"}, timeout};
}

void compile_units(const std::vector<translation_unit*>& units, const compiler_setup& setup, cache& kept) {
    std::map<std::string, std::vector<translation_unit*>> by_prelude;
    for (auto* unit: units) by_prelude[prelude_of(unit->text)].push_back(unit);
    support::process_pool pool(setup.jobs);
    std::deque<unit_group> groups;
    double compiled = 0;
    const auto on_done = [&] {
        const auto wanted = std::ranges::count(units, false, &translation_unit::was_cached);
        setup.on_progress(++compiled / static_cast<double>(wanted));
    };
    for (const auto& [prelude, members]: by_prelude)
        groups.emplace_back(prelude, setup, kept).start(members, pool, on_done);
    pool.run();
}

} // namespace mechcheck::harness
