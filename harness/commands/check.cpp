#include "harness/checking.hpp"
#include "harness/commands/commands.hpp"
#include "harness/output.hpp"
#include "harness/selection.hpp"
#include "reports/junit.hpp"
#include "reports/terminal/terminal.hpp"

namespace mechcheck::harness {
namespace {

int run(const arguments& args) {
    const request wanted(args);
    const outputs out(args, {"json", "junit"});
    const auto catalogues = wanted.scan_all(args.operands());
    const auto report = check_catalogues(wanted, catalogues, select_mechanisms(catalogues, wanted.mechanisms), {.timings = !args.has("no-timing")});
    out.write("json", [&] { return reports::to_text(encode(report)); });
    out.write("junit", [&] { return render_junit(report); });
    out.show([&](const auto& style) { return render_terminal(report, style); });
    return report.passed() ? exit_code::passed : exit_code::failed;
}

} // namespace

command check_command() {
    auto options = common_options({"mechanism", "only", "skip", "arbor", "source", "against", "config", "seed", "jobs", "timeout", "memory-limit", "strict", "verbose", "json", "junit"});
    options.push_back({"no-timing", "", "do not time the callbacks"});
    return {"check", "CAT.so...", "Run every rule, compare trajectories and time each callback.", options, run};
}

} // namespace mechcheck::harness
