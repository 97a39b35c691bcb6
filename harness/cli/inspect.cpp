#include "harness/check/characterise_mechanisms.hpp"
#include "harness/check/check_catalogues.hpp"
#include "harness/check/folding.hpp"
#include "harness/cli/commands.hpp"
#include "harness/loading/operands.hpp"
#include "harness/options/selection.hpp"
#include "harness/output/output_files.hpp"
#include "reports/html/html.hpp"
#include "reports/terminal/terminal.hpp"
#include "suites/causes/applying.hpp"
#include "support/input_error.hpp"

namespace mechcheck::harness {
namespace {

int run_inspect(const arguments& args) {
    auto wanted = run_options(args);
    const outputs out(args, {"json", "html"});
    const auto& operands = args.operands();
    auto first_name = operands.begin() + (operands.empty() || wanted.script ? 0 : 1);
    while (first_name != operands.end() && count_catalogues({operands.begin(), first_name + 1}) == 1 && !wanted.script)
        ++first_name;
    wanted.mechanisms.insert(wanted.mechanisms.end(), first_name, operands.end());
    const auto catalogues = wanted.scan_all({operands.begin(), first_name});
    const auto& catalogue = catalogues.front();
    catalogue.require_loaded();
    const auto selected = select_mechanisms(catalogues, wanted.mechanisms);

    auto report = describe_catalogues(wanted, catalogues, selected);
    auto& described = report.catalogues.front();
    std::vector<judged_result> judged;
    for (const auto& rule: suites::all_rules()) {
        if (!rule.is_shown_by_inspect) continue;
        for (const auto& found: suites::apply(rule, catalogue.facts))
            judged.push_back({reports::result_of(rule, found), found.clues});
    }
    described.results = fold(std::move(judged));
    for (std::size_t k = 0; k < selected.front().size(); ++k) {
        if (const auto& failure = selected.front()[k].read_failure; !failure.empty()) {
            described.mechanisms[k].results.push_back(
                reports::result_of(owner_of(suites::fatal_fault::unreadable_metadata), suites::fail(failure)));
        }
    }
    if (!out.is_empty() && !args.has("no-curves"))
        characterise_mechanisms(wanted, catalogues, selected,
                                out.wants("html") ? curve_detail::for_page : curve_detail::figures, report);
    out.write("html", [&] { return render_inspection_html(report); });
    out.write("json", [&] { return reports::to_text(encode(report)); });
    out.show([&](const auto& style) { return out.wants("json") ? "" : render_inspection(report, style); });
    return unusable_if_incomplete(catalogues, report.passed() ? exit_code::passed : exit_code::failed);
}

} // namespace

command inspect_command() {
    return {"inspect", "CAT.so [NAME...]",
            "Show metadata, back ends and Arbor releases; with --html, each mechanism's curves.",
            common_options({"mechanism", "derive", "python", "arbor", "config", "jobs", "timeout", "memory-limit",
                            "no-curves", "json", "html"}),
            run_inspect};
}

} // namespace mechcheck::harness
