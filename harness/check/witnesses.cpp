#include "harness/check/witnesses.hpp"

#include <list>

#include <fmt/format.h>

#include "harness/building/installations.hpp"
#include "harness/neuron/originals.hpp"
#include "harness/workers/messages.hpp"
#include "reports/text/escaping.hpp"
#include "reports/witness/arbor_api.hpp"
#include "reports/witness/script.hpp"
#include "suites/witness/against_neuron.hpp"
#include "suites/witness/design.hpp"
#include "support/file_writing.hpp"
#include "support/input_error.hpp"
#include "support/python.hpp"

namespace mechcheck::harness {
namespace {

// A worker may send several, and the last one counts.
struct witness_draft {
    std::string script;
    std::string obstacle;  // if there is no script
    bool is_final = false; // otherwise the worker now runs that script's model, and it stands only if that kills it

    auto fields() { return std::tie(script, obstacle, is_final); }
};

struct witness_task {
    reports::result* finding = nullptr;
    const scanned_catalogue* catalogue = nullptr;
    std::optional<scanned_mechanism> mechanism = {};
    std::vector<suites::evidence> symptoms = {}; // for a cause that has measured nothing, as when it read the source
    const suites::neuron::original* original = nullptr; // if the finding compares the mechanism with that
    witness_draft draft = {};
    std::string path = {};
};

const std::string unguarded_access =
    "Arbor has no guard at the ends of its arrays, so there the access goes unnoticed or hits another variable.";

const std::string nothing_measured = "The finding rests on no measurement that a cell could repeat.";

abi::release_set script_releases(const run_options& wanted, const witness_task& task) {
    auto releases = task.catalogue->facts.releases();
    if (releases.empty()) releases = {task.mechanism->host};
    if (wanted.arbor && contains(releases, *wanted.arbor)) releases = {*wanted.arbor};
    return reports::scriptable(releases);
}

// What rules a script out before anything is tried.
std::string known_obstacle(const run_options& wanted, const witness_task& task) {
    const auto& finding = *task.finding;
    if (!task.mechanism || !task.mechanism->info) return nothing_measured;
    if (task.catalogue->source.is_script) return "Arbor cannot load these mechanisms from a file.";
    if (finding.backend == abi::backend::gpu) return "Scripts run only the CPU interface.";
    if (finding.rule == owner_of(suites::fatal_fault::out_of_bounds).id) return unguarded_access;
    if (suites::witness::is_about_neuron(finding.rule) &&
        !suites::witness::has_number_from_neuron(finding.rule, finding.evidence))
        return "NEURON gave no number that a script could hold.";
    if (script_releases(wanted, task).empty()) return "Scripts are written for Arbor 0.9 and later.";
    const auto kills_the_loader = [](const scanned_mechanism& m) { return !m.info || !m.info->null_pointers.empty(); };
    const bool is_about_that =
        kills_the_loader(*task.mechanism) && finding.evidence && finding.evidence->claim == suites::claim::returns;
    if (std::ranges::any_of(task.catalogue->mechanisms, kills_the_loader) && !is_about_that)
        return "Arbor dies when it loads this catalogue, so that must be mended first.";
    return {};
}

void draft_in_worker(const run_options& wanted, const witness_task& task, const reports::script_context& context,
                     const outbox<witness_draft>& send) {
    suites::references references{.declared = context.declared, .original = task.original};
    for (const auto& file: task.catalogue->facts.sources) {
        const auto& read = file.read_for(task.mechanism->host);
        if (file.name == context.declared.name && read.parsed) references.source = &*read.parsed;
    }
    const auto library = task.catalogue->source.open();
    suites::subject subject(task.mechanism->load(library), wanted.config.settings_for(context.info), references);
    if (suites::witness::is_about_neuron(task.finding->rule)) {
        const auto [found, obstacle] =
            suites::witness::against_neuron(subject, task.finding->rule, task.finding->evidence);
        return send({found ? write_script(*found, context) : "", obstacle, true});
    }
    const auto writes_script_for = [&](const suites::evidence& facts) {
        const auto found = suites::witness::design(subject, facts, [&](const auto& risky) {
            send({write_script(risky, context), "", false});
        });
        if (found) send({write_script(*found, context), "", true});
        return found.has_value();
    };
    const auto& own = task.finding->evidence;
    if (own && writes_script_for(*own)) return;
    send({"", own ? suites::witness::why_not_shown(subject, *own) : nothing_measured, true});
    if (own && own->claim == suites::claim::returns) return; // the rules would die of it again
    for (const auto& symptom: task.symptoms) {
        if (writes_script_for(symptom)) return;
        send({"", suites::witness::why_not_shown(subject, symptom), true});
    }
}

job drafting_job(const run_options& wanted, witness_task& task, std::string catalogue_path) {
    constexpr double least_timeout = 2; // [s] a sound simulation must end within it, also on a busy machine
    const reports::script_context context{std::move(catalogue_path),
                                          script_releases(wanted, task),
                                          *task.mechanism->info,
                                          task.catalogue->mechanisms[task.mechanism->index].info.value(),
                                          task.finding->rule,
                                          task.finding->message,
                                          std::max(wanted.limits.timeout, least_timeout)};
    const auto on_end = [&task](const std::optional<worker_failure>& end) {
        if (!end || task.draft.is_final) return;
        if (end->what == suites::fatal_fault::out_of_bounds) task.draft = {"", unguarded_access};
        else if (task.draft.script.empty()) task.draft.obstacle = "The mechanism did not survive the search for one.";
    };
    return make_job<witness_draft>(
        [&wanted, &task, context](const auto& send) { draft_in_worker(wanted, task, context, send); },
        [&task](witness_draft received) { task.draft = std::move(received); }, on_end,
        [&wanted] { return wanted.limits; });
}

std::vector<suites::evidence> symptoms_of(const reports::result& cause, const std::vector<reports::result>& results) {
    std::vector<suites::evidence> found;
    for (const auto& r: results) {
        // That nothing responds, or that NEURON differs, may stay true once the cause is mended.
        if (r.cause == cause.rule && r.backend == cause.backend && r.evidence &&
            r.evidence->claim != suites::claim::responds && !suites::witness::is_about_neuron(r.rule))
            found.push_back(*r.evidence);
    }
    return found;
}

std::list<witness_task> list_witness_tasks(reports::check_report& report,
                                           const std::vector<scanned_catalogue>& catalogues) {
    std::list<witness_task> tasks;
    for (std::size_t c = 0; c < catalogues.size(); ++c) {
        const auto add = [&](std::vector<reports::result>& results, const std::string& mechanism) {
            for (auto& r: results) {
                if (r.status == suites::status::fail || (r.status == suites::status::warn && report.run.strict))
                    tasks.push_back({&r, &catalogues[c],
                                     mechanism.empty() ? std::nullopt : catalogues[c].find(mechanism),
                                     symptoms_of(r, results)});
            }
        };
        add(report.catalogues[c].results, "");
        for (auto& m: report.catalogues[c].mechanisms) add(m.results, m.name);
    }
    return tasks;
}

// Only those that a script needs, since each may have to be compiled again. The check has given their warnings.
void attach_originals(const run_options& wanted, const std::vector<scanned_catalogue>& catalogues,
                      std::list<witness_task>& tasks, std::optional<neuron_originals>& originals) {
    std::vector<witness_task*> comparing;
    reports::check_report ports;
    auto& listed = ports.catalogues.emplace_back().mechanisms;
    for (auto& task: tasks) {
        if (!task.draft.obstacle.empty() || !suites::witness::is_about_neuron(task.finding->rule)) continue;
        comparing.push_back(&task);
        listed.emplace_back().info = task.mechanism.value().info;
    }
    if (comparing.empty()) return;
    originals.emplace(wanted, catalogues, ports);
    for (auto* task: comparing) task->original = originals->of(task->mechanism.value().info.value().declared_name);
}

// "mod" for mod/, and "default" for lib/default-catalogue.so.
std::string catalogue_label(const catalogue_source& source) {
    const auto path = support::resolved_path(source.mod_paths.empty() ? source.path : source.mod_paths.front());
    const auto name = (path.has_filename() ? path : path.parent_path()).stem().string();
    return name.substr(0, name.rfind("-catalogue"));
}

void read_answer(const support::process_result& ended, reports::witness_result& result) {
    auto said = reports::printable_lines(ended.output);
    const bool has_verdict =
        !said.empty() && said.back() == (ended.exit_code == 1 ? reports::fault_shows : reports::claim_holds);
    if (has_verdict) {
        result.confirmed = ended.exit_code == 1;
        said.pop_back();
    }
    result.note = !ended.stopped.empty() ? "The script " + ended.stopped + '.' : said.empty() ? "" : said.back();
}

void ask_arbor(const run_options& wanted, std::list<witness_task>& tasks) {
    constexpr double patience = 120; // [s] beyond the script's own timeout
    std::optional<std::string> python;
    std::string why_not;
    support::process_pool pool(wanted.jobs);
    for (auto& task: tasks) {
        auto& result = task.finding->witness.value();
        result.was_put_to_arbor = true;
        if (task.path.empty()) continue;
        try {
            if (!python && why_not.empty()) python = find_arbor_python("--confirm");
        }
        catch (const input_error& error) {
            why_not = error.what();
        }
        result.note = why_not;
        if (python)
            pool.add(
                support::python_request(*python, {support::resolved_path(task.path)}, wanted.limits.timeout + patience),
                [&result](const auto& ended) { read_answer(ended, result); });
    }
    pool.run();
}

} // namespace

std::vector<option> witness_options() {
    return {{"witness", "DIR", "for each failure, write a script that shows it with Arbor alone"},
            {"confirm", "", "run those scripts, and say whether Arbor confirms each failure"}};
}

witnesses::witnesses(const arguments& args): confirms_(args.has("confirm")) {
    const auto folder = args.text("witness");
    if ((folder || confirms_) && args.has("watch"))
        throw input_error("--watch cannot be combined with --witness or --confirm");
    if (folder) folder_.emplace(*folder);
    else if (confirms_) folder_.emplace(scratch_.emplace().path());
}

void witnesses::add_to(reports::check_report& report, const run_options& wanted,
                       const std::vector<scanned_catalogue>& catalogues) {
    if (!folder_) return;
    auto tasks = list_witness_tasks(report, catalogues);
    for (auto& task: tasks) task.draft.obstacle = known_obstacle(wanted, task);
    std::optional<neuron_originals> originals;
    attach_originals(wanted, catalogues, tasks, originals);
    worker_pool pool(wanted.jobs);
    for (auto& task: tasks) {
        if (!task.draft.obstacle.empty()) continue;
        const auto& source = task.catalogue->source;
        pool.add(drafting_job(wanted, task,
                              source.workspace ? folder_->add_catalogue(catalogue_label(source), source.file())
                                               : support::resolved_path(source.file()).string()));
    }
    pool.run();
    for (auto& task: tasks) {
        auto& result = task.finding->witness.emplace();
        if (task.draft.script.empty()) {
            result.note = "No witness script. " + task.draft.obstacle;
            continue;
        }
        const auto owner = catalogues.size() > 1 ? catalogue_label(task.catalogue->source) + '-' : "";
        task.path = folder_->add_script(owner + task.mechanism->name + '-' + task.finding->rule, task.draft.script);
        if (!scratch_) result.script = task.path;
    }
    if (confirms_) ask_arbor(wanted, tasks);
}

} // namespace mechcheck::harness
