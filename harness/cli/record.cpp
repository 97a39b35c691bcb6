#include <fmt/format.h>

#include "harness/check/check_catalogues.hpp"
#include "harness/cli/commands.hpp"
#include "harness/compare/model_comparison.hpp"
#include "harness/loading/operands.hpp"
#include "harness/options/selection.hpp"
#include "harness/output/publish.hpp"
#include "reports/json/documents.hpp"
#include "reports/text/escaping.hpp"

namespace mechcheck::harness {
namespace {

int run_record(const arguments& args) {
    run_options wanted(args);
    wanted.choose_recorded_backends(args);
    const outputs out(args, {"output"});
    if (!out.wants("output")) throw input_error("record needs -o FILE");
    if (count_catalogues(args.operands()) > (wanted.script ? 0 : 1)) throw input_error("a record holds one catalogue");
    if (!args.has("jobs")) wanted.jobs = 1; // so that nothing disturbs the timings
    const auto catalogues = wanted.scan_all(args.operands());
    catalogues.front().require_loaded();
    const auto models = record_models(load_user_models(args, wanted), wanted, catalogues.front());
    const auto report = check_catalogues(wanted, catalogues, select_mechanisms(catalogues, wanted.mechanisms),
                                         {.timings = true, .behaviour = true, .curves = curve_detail::for_overlay});
    out.write("output", [&] { return reports::to_text(make_record(report, models)); });
    out.show([&](const auto&) {
        return reports::printable(
                   fmt::format("Recorded {}; {}", describe_catalogue(report.catalogues.front()), report.summary())) +
               '\n';
    });
    return unusable_if_incomplete(catalogues, exit_code::passed);
}

} // namespace

command record_command() {
    auto options = common_options({"mechanism", "derive", "python", "only", "skip", "arbor", "source", "backend",
                                   "config", "seed", "jobs", "timeout", "memory-limit", "shard"});
    options.insert(options.begin(), {"output", "FILE", "the record; - is standard output", false, 'o'});
    options.push_back(model_option());
    return {"record", "CAT.so -o FILE", "Keep a release's metadata, findings, traces and timings.", options,
            run_record};
}

} // namespace mechcheck::harness
