#include "reports/witness/script.hpp"

#include <fmt/format.h>

#include "reports/text/escaping.hpp"
#include "reports/witness/verdicts.hpp"

namespace mechcheck::reports {
namespace {

// Python takes a comment in the first two lines for the file's encoding, so nothing of the catalogue's goes there.
python::lines opening_comment(const suites::witness::plan& p, const script_context& context) {
    constexpr std::size_t quoted_lines = 2;
    python::lines all{"# Exits with 1 if this claim fails in Arbor, with 0 if it holds, and with 2 if it cannot run.",
                      "# To try another build of the catalogue, give its path.",
                      python::comment(fmt::format("Claim on {}: {}", context.info.name, p.claim))};
    auto message = printable_lines(context.message);
    message.resize(std::min(message.size(), quoted_lines));
    for (const auto& line: message)
        all.push_back(python::comment((&line == message.data() ? "Found by " + context.rule + ": " : "  ") + line));
    return all;
}

python::lines imports(const suites::witness::plan& p) {
    return {p.criterion == suites::witness::criterion::survives ? "import mmap, os, resource, signal, sys"
                                                                : "import os, sys",
            "",
            "def cannot_run(kind, error, trace):",
            "    print(f\"Cannot run: {error}\", file=sys.stderr)",
            "    sys.exit(2)",
            "",
            "sys.excepthook = cannot_run",
            "import arbor as A",
            "import numpy as np"};
}

std::string constants(const suites::witness::plan& p, const script_context& context) {
    const auto name = python::text(context.declared.name);
    if (p.criterion == suites::witness::criterion::declares) return "MECHANISM = " + name;
    return fmt::format("MECHANISM, CENTRE, DT = {}, \"(location 0 0.5)\", {}  # ms", name,
                       python::number(p.first_protocol().dt));
}

python::lines experiment_lines(const suites::witness::plan& p, const script_context& context, const arbor_api& api) {
    if (p.criterion == suites::witness::criterion::declares) return defaults_lines(p);
    const cell_function cells(p, context, api);
    const simulate_function simulate(p, context, api, cells);
    python::lines all;
    for (const auto& part: {cells.preparation(), cells.definition(), simulate.definition()}) {
        python::append(all, part);
        all.emplace_back();
    }
    python::append(all, verdict_lines(p, simulate));
    return all;
}

// Arbor needs a cell for each gap, and for each junction's end that is held. Those have no instance.
void add_bare_cells(single_cv::protocol& m) {
    const auto bare = [](single_cv::cell c, double voltage) {
        c.instances.clear();
        c.voltage = voltage;
        c.is_held = true;
        return c;
    };
    std::vector<single_cv::cell> row;
    std::vector<std::size_t> places;
    for (const auto& c: m.cells) {
        row.insert(row.end(), c.gap, bare(c, single_cv::gap_voltage));
        places.push_back(row.size());
        row.push_back(c);
    }
    for (auto at: places) {
        for (std::size_t k = 0; k < row[at].instances.size(); ++k) {
            const auto end = row[at].instances[k];
            if (!end.peer && !end.peer_voltage) continue;
            row[at].instances[k].peer = end.peer ? places[*end.peer] : row.size();
            if (!end.peer) row.push_back(bare(row[at], *end.peer_voltage));
        }
    }
    m.measured = places[m.measured];
    m.cells = std::move(row);
}

} // namespace

std::string write_script(suites::witness::plan p, const script_context& context) {
    for (auto& one: p.sides) {
        for (auto& t: one.terms) add_bare_cells(t.protocol);
    }
    const arbor_api api(context.releases);
    auto all = opening_comment(p, context);
    python::append(all, imports(p));
    python::append(
        all, {"", fmt::format("CATALOGUE = sys.argv[1] if len(sys.argv) > 1 else {}", python::text(context.catalogue)),
              constants(p, context)});
    python::append(all, api.release_guard());
    python::append(all, api.preamble());
    if (p.criterion == suites::witness::criterion::survives) python::append(all, supervisor_lines(context.timeout));
    else all.emplace_back("np.seterr(all=\"ignore\")");
    python::append(all, {"properties = A.neuron_cable_properties()",
                         "properties.catalogue = A.load_catalogue(os.path.abspath(CATALOGUE))"});
    python::append(all, experiment_lines(p, context, api));
    return python::lay_out(std::move(all), most_script_lines);
}

} // namespace mechcheck::reports
