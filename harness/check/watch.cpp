#include "harness/check/watch.hpp"

#include <set>
#include <thread>

#include <fmt/format.h>
#include <fmt/ranges.h>
#include <sys/stat.h>

#include "harness/building/mod_files.hpp"
#include "harness/check/check_catalogues.hpp"
#include "harness/loading/operands.hpp"
#include "harness/options/selection.hpp"
#include "harness/output/publish.hpp"
#include "reports/text/escaping.hpp"
#include "support/input_error.hpp"

namespace mechcheck::harness {
namespace {

// Paths are polled. Unlike inotify, that works on network file systems, and a file that is replaced is just changed.
constexpr std::chrono::milliseconds poll_interval{100};

using file_stamps = std::map<std::string, std::string>; // by path

void stamp_files(const std::string& path, bool with_subfolders, file_stamps& stamps) {
    try {
        for (const auto& file: list_mod_files({path}, with_subfolders).paths) {
            if (struct stat s{}; stat(file.c_str(), &s) == 0)
                stamps[file] = fmt::format("{} {} {}.{}", s.st_ino, s.st_size, s.st_ctim.tv_sec, s.st_ctim.tv_nsec);
        }
    }
    catch (const input_error&) { // the folder is empty or gone, which the check will say
        stamps[path] = {};
    }
}

// The operands' files matter to their own mechanisms, and the others to all.
struct watched_inputs {
    file_stamps operands, others;

    explicit watched_inputs(const arguments& args) {
        for (const auto& path: args.operands())
            stamp_files(path, args.has("recursive"), holds_nmodl(path) || path.ends_with(".mod") ? operands : others);
        for (const auto* option: {"config", "source", "against", "python", "neuron"}) {
            for (const auto& path: args.all(option)) stamp_files(path, args.has("recursive"), others);
        }
    }

    bool operator==(const watched_inputs&) const = default;
};

// An editor may save in several steps, so this waits until two looks agree.
watched_inputs await_change(const arguments& args, const watched_inputs& known) {
    for (auto last = known;;) {
        std::this_thread::sleep_for(poll_interval);
        watched_inputs now(args);
        if (now == last && now != known) return now;
        last = std::move(now);
    }
}

struct shown_finding {
    std::string owner;
    reports::result result;
};

using finding_table = std::map<std::string, shown_finding>;

finding_table findings_of(const reports::check_report& report) {
    finding_table findings;
    for (const auto& catalogue: report.catalogues) {
        const auto add = [&](const std::string& owner, const std::vector<reports::result>& results, bool is_by_file) {
            const auto titles = distinct_titles(results);
            for (const auto& r: results) {
                if (r.status != reports::status::fail && r.status != reports::status::warn) continue;
                const auto name = is_by_file && !r.file.empty() ? r.file : owner;
                findings[fmt::format("{}\n{}\n{}\n{}", catalogue.path, name,
                                     name == owner ? titles[&r - results.data()] : r.title(),
                                     reports::to_string(r.status))] = {name, r};
            }
        };
        add(catalogue.path, catalogue.results, true);
        for (const auto& m: catalogue.mechanisms) add(m.name, m.results, false);
    }
    return findings;
}

std::string render_changes(const finding_table& before, const finding_table& now,
                           const reports::terminal_style& style) {
    std::string text;
    const auto title = [](const shown_finding& f) {
        return fmt::format("{}  {} ({})", f.owner, f.result.title(), reports::to_string(f.result.status));
    };
    for (const auto& [key, finding]: before) {
        if (!now.contains(key)) text += render_block(style, reports::ink::green, "GONE", title(finding), "");
    }
    for (const auto& [key, finding]: now) {
        const auto old = before.find(key);
        if (old != before.end() && old->second.result.message == finding.result.message) continue;
        text += render_block(style, reports::ink_of(finding.result.status), old == before.end() ? "NEW" : "NOW",
                             title(finding), fmt::format("{}\nFix: {}", finding.result.message, finding.result.fix));
    }
    return text.empty() ? "No finding is new, and none is gone.\n" : text;
}

class watcher {
public:
    watcher(std::vector<std::string> operands, const std::function<run_options()>& read_options, extras more,
            const outputs& out):
        operands_(std::move(operands)),
        read_options_(read_options), extras_(more), out_(out) {}

    void check(const watched_inputs& inputs) {
        const auto wanted = read_options_();
        const auto catalogues = wanted.scan_all(operands_);
        const auto selected = select_mechanisms(catalogues, wanted.mechanisms);
        const bool may_reuse =
            checked_ && checked_->others == inputs.others && !wanted.against && wanted.sources.empty();
        auto stale = selected;
        std::set<std::string> names;
        for (std::size_t c = 0; c < catalogues.size(); ++c) {
            std::erase_if(stale[c], [&](const auto& m) {
                return may_reuse && earlier_result(catalogues[c], m) && is_unchanged(catalogues[c], m, inputs);
            });
            for (const auto& m: stale[c]) names.insert(m.name);
        }
        auto report = check_catalogues(wanted, catalogues, stale, extras_);
        add_earlier_results(catalogues, selected, report);
        show(report, unbuilt_files(catalogues), names);
        report_ = std::move(report);
        checked_ = inputs;
    }

private:
    const reports::mechanism_report* earlier_result(const scanned_catalogue& catalogue,
                                                    const scanned_mechanism& m) const {
        for (const auto& earlier: report_.catalogues) {
            const auto k = abi::index_of(earlier.mechanisms, m.name);
            if (earlier.path == catalogue.source.path && k) return &earlier.mechanisms[*k];
        }
        return nullptr;
    }

    bool is_unchanged(const scanned_catalogue& catalogue, const scanned_mechanism& m,
                      const watched_inputs& inputs) const {
        if (!catalogue.facts.build) return true;
        const auto k = abi::index_of(catalogue.facts.sources, m.info ? m.info->declared_name : m.name);
        if (!k) return false;
        const auto before = checked_->operands.find(catalogue.facts.sources[*k].path);
        const auto now = inputs.operands.find(catalogue.facts.sources[*k].path);
        return before != checked_->operands.end() && now != inputs.operands.end() && *before == *now;
    }

    void add_earlier_results(const std::vector<scanned_catalogue>& catalogues,
                             const std::vector<std::vector<scanned_mechanism>>& selected,
                             reports::check_report& report) const {
        std::size_t position = 0;
        for (std::size_t c = 0; c < catalogues.size(); ++c) {
            const auto fresh = std::exchange(report.catalogues[c].mechanisms, {});
            for (const auto& m: selected[c]) {
                const auto k = abi::index_of(fresh, m.name);
                report.catalogues[c].mechanisms.push_back(k ? fresh[*k] : *earlier_result(catalogues[c], m));
                report.catalogues[c].mechanisms.back().position = position++;
            }
        }
    }

    void show(const reports::check_report& report, const std::vector<suites::unbuilt_file>& unbuilt,
              const std::set<std::string>& checked_names) {
        auto findings = findings_of(report);
        // A finding is not gone just because its file does not build at the moment.
        for (const auto& entry: findings_) {
            if (abi::index_of(unbuilt, entry.second.owner)) findings.insert(entry);
        }
        if (!checked_) publish(report, out_);
        else {
            write_reports(report, out_);
            out_.show([&](const reports::terminal_style& style) {
                const auto heading = fmt::format("Checked again: {}", fmt::join(checked_names, ", "));
                auto text = '\n' +
                            style.paint(reports::ink::bold,
                                        reports::printable(checked_names.empty() ? "Built again" : heading)) +
                            '\n';
                text += render_changes(findings_, findings, style);
                for (const auto& warning: report.configuration_warnings)
                    text += render_block(style, reports::ink::yellow, "WARN", "configuration", warning);
                return text + render_verdict(style, report.passed(), report.summary());
            });
        }
        findings_ = std::move(findings);
    }

    std::vector<std::string> operands_;
    const std::function<run_options()>& read_options_;
    extras extras_;
    const outputs& out_;
    std::optional<watched_inputs> checked_; // as they were before the last check that came to an end
    reports::check_report report_;
    finding_table findings_;
};

} // namespace

void watch(const arguments& args, const std::function<run_options()>& read_options, extras more, const outputs& out) {
    if (args.has("shard")) throw input_error("--watch and --shard do not go together");
    watcher rounds(args.operands(), read_options, more, out);
    watched_inputs inputs(args);
    rounds.check(inputs);
    while (true) {
        report_error("watching for changes; Ctrl-C stops");
        inputs = await_change(args, inputs);
        try {
            rounds.check(inputs);
        }
        catch (const input_error& error) {
            report_error(error.what());
        }
    }
}

} // namespace mechcheck::harness
