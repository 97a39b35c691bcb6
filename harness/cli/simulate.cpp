#include <charconv>

#include <fmt/format.h>

#include "harness/cells/model_loading.hpp"
#include "harness/cli/commands.hpp"
#include "harness/loading/mechanism_finder.hpp"
#include "harness/loading/operands.hpp"
#include "harness/options/run_options.hpp"
#include "harness/output/output_files.hpp"
#include "harness/workers/messages.hpp"
#include "harness/workers/sample_file.hpp"
#include "reference_sim/clamp_families.hpp"
#include "reference_sim/simulate.hpp"
#include "reports/simulation/sweep_plots.hpp"
#include "reports/simulation/trace_csv.hpp"
#include "reports/simulation/traces.hpp"
#include "reports/text/escaping.hpp"
#include "support/input_error.hpp"

namespace mechcheck::harness {
namespace {

// What to simulate. The models are made in the worker, where the mechanisms are known.
struct plan {
    std::vector<std::string> catalogues;
    std::function<std::vector<sim::model>(mechanism_finder&)> make_models;
    std::function<std::string(mechanism_finder&, const sim::recording&)> remark_on = {};
    bundled_backend backend = bundled_backend::cpu;
};

template <typename Enum>
Enum choose(const arguments& args, const std::string& option, const std::vector<std::string>& names) {
    return static_cast<Enum>(std::ranges::find(names, args.choice(option, names)) - names.begin());
}

std::map<std::string, double> parameter_options(const arguments& args) {
    std::map<std::string, double> values;
    for (const auto& text: args.all("set")) {
        const auto equals = std::min(text.find('='), text.size() - 1);
        const auto [end, error] =
            std::from_chars(&text[equals + 1], text.data() + text.size(), values[text.substr(0, equals)]);
        if (error != std::errc{} || *end) throw input_error(fmt::format("--set needs NAME=NUMBER, not '{}'", text));
    }
    return values;
}

plan plan_protocol(const arguments& args) {
    if (!args.has("mechanism")) throw input_error("--protocol needs --mechanism, the channel to clamp");
    sim::protocol_request wanted{
        choose<sim::clamp_family>(args, "protocol", {"activation", "inactivation", "deactivation", "ramp"}),
        choose<sim::channel_family>(args, "family", {"k", "na", "h"}),
        {*args.text("mechanism"), parameter_options(args)},
        args.number("temperature", 6.3, -50, 100),
        args.number("dt", 0.025, 1e-4, 10)};
    return {args.operands(),
            [wanted, guess = !args.has("family")](mechanism_finder& find) mutable {
                const auto& channel = find(wanted.channel.name);
                if (guess) wanted.family = sim::family_of(channel.info);
                return protocol_models(wanted, channel.info, channel.host);
            },
            [use = wanted.channel](mechanism_finder& find, const sim::recording& sweeps) {
                return reports::explain_flat_sweeps(sweeps, find(use.name).info, use);
            }};
}

plan plan_model(const arguments& args, const run_options& wanted) {
    if (args.operands().size() != 1) throw input_error("name one model file, or give --protocol and --mechanism");
    for (const auto* option: {"mechanism", "family", "set", "temperature", "dt"}) {
        if (args.has(option))
            throw input_error(fmt::format("--{} goes with --protocol; a model file sets its own", option));
    }
    auto file = load_model(args.operands().front(), wanted.limits.timeout);
    file.model.seed = args.whole_number("seed", file.model.seed, 0, std::numeric_limits<std::uint64_t>::max());
    return {file.catalogues, [file](mechanism_finder& find) mutable {
                const sim::mechanism_source source = std::ref(find);
                for (const auto& type: file.model.cells) sim::cell_plan(type, file.model, source); // finds them all
                if (!file.names_timeline && find.has_found_legacy()) file.model.timeline = sim::timeline::per_domain;
                return std::vector{std::move(file.model)};
            }};
}

struct simulation_advanced {
    double share = 0;

    auto fields() { return std::tie(share); }
};

struct simulation_ended {
    std::string failure = {};
    sim::recording recording = {}; // without its samples
    std::vector<std::size_t> sample_counts = {};
    int cells = 0;
    double duration = 0; // [ms]
    std::string remark = {};

    auto fields() { return std::tie(failure, recording, sample_counts, cells, duration, remark); }
};

using simulation_message = std::variant<simulation_advanced, simulation_ended>;

void simulate_in_worker(const plan& what, const std::vector<scanned_catalogue>& catalogues, std::size_t threads,
                        const sample_file& samples, const outbox<simulation_message>& send) {
    auto* device = what.backend == bundled_backend::cpu    ? nullptr
                   : what.backend == bundled_backend::cuda ? &abi::cuda_device()
                                                           : &abi::emulated_device();
    mechanism_finder find(catalogues, what.backend);
    const auto models = what.make_models(find);
    sim::recording all;
    int cells = 0;
    double done = 0, reported = 0;
    const auto on_progress = [&](double share) {
        const double overall = (done + share) / static_cast<double>(models.size());
        if (overall >= reported + 0.005) send(simulation_advanced{reported = overall});
    };
    for (const auto& model: models) {
        try {
            auto recorded =
                simulate(model, std::ref(find), {.threads = threads, .device = device, .on_progress = on_progress});
            for (auto& t: recorded.traces) {
                t.cell += cells;
                all.traces.push_back(std::move(t));
            }
            all.spikes.insert(all.spikes.end(), recorded.spikes.begin(), recorded.spikes.end());
        }
        catch (const sim::non_finite_value& error) {
            return send(simulation_ended{error.what()});
        }
        for (const auto& type: model.cells) cells += type.count;
        ++done;
    }
    const auto remark = what.remark_on ? what.remark_on(find, all) : "";
    auto counts = samples.store(all.traces);
    send(simulation_ended{"", std::move(all), std::move(counts), cells, models.front().duration, remark});
}

int run_simulate(const arguments& args) {
    run_options wanted(args);
    const outputs out(args, {"csv", "spikes", "svg", "json"});
    auto what = args.has("protocol") ? plan_protocol(args) : plan_model(args, wanted);
    what.backend = choose<bundled_backend>(args, "backend", {"cpu", "gpu", "emulated"});
    const auto given = args.all("catalogue");
    what.catalogues.insert(what.catalogues.begin(), given.begin(), given.end());
    if (what.catalogues.empty() && !wanted.script && !wanted.derivations.empty())
        throw input_error("--derive needs a --catalogue; a model can name pas/e=-80 directly");
    const auto catalogues =
        what.catalogues.empty() && !wanted.script ? std::vector<scanned_catalogue>{} : wanted.scan_all(what.catalogues);
    for (const auto& catalogue: catalogues) catalogue.require_loaded();
    require_complete(catalogues);
    if (!args.has("memory-limit")) wanted.limits.memory = std::numeric_limits<double>::infinity(); // the model decides

    std::string failure, summary, remark;
    sim::recording recorded;
    sample_file samples;
    std::vector<std::span<const double>> values;
    {
        progress_line progress;
        const auto receive = [&](simulation_message message) {
            if (const auto* advanced = std::get_if<simulation_advanced>(&message))
                return progress.update("simulating", advanced->share);
            auto& ended = std::get<simulation_ended>(message);
            failure = ended.failure;
            remark = ended.remark;
            recorded = std::move(ended.recording);
            values = samples.view(ended.sample_counts);
            summary = fmt::format(
                "Simulated {} for {:g} ms{}: {}, {}.\n", reports::counted(ended.cells, "cell"), ended.duration,
                what.backend == bundled_backend::emulated ? " on an emulated GPU" : "",
                reports::counted(recorded.traces.size(), "trace"), reports::counted(recorded.spikes.size(), "spike"));
        };
        worker_pool pool(1);
        pool.add(make_job<simulation_message>(
            [&](const auto& send) { simulate_in_worker(what, catalogues, wanted.jobs, samples, send); }, receive,
            [&](const auto& end) { failure = end ? end->message : failure; }, [&] { return wanted.limits; }));
        pool.run();
    }
    if (!failure.empty()) {
        report_error("the simulation stopped: " + failure);
        return exit_code::failed;
    }
    if (out.wants("csv")) {
        support::file_draft csv(args.text("csv").value());
        reports::write_trace_csv(recorded.traces, values, [&](std::string_view piece) { csv.append(piece); });
        csv.commit();
    }
    if (out.wants("svg") || out.wants("json")) {
        for (std::size_t k = 0; k < values.size(); ++k)
            recorded.traces[k].values.assign(values[k].begin(), values[k].end());
    }
    out.write("spikes", [&] { return reports::render_spike_csv(recorded); });
    out.write("svg", [&] {
        return args.has("protocol") ? reports::render_sweep_svg(recorded, remark) : reports::render_trace_svg(recorded);
    });
    out.write("json", [&] {
        auto document = reports::encode(recorded);
        document["backend"] = args.text("backend").value_or("cpu");
        return reports::to_text(document);
    });
    out.show([&](const auto&) {
        return summary + (remark.empty() ? "" : reports::printable(remark) + '\n') +
               (out.is_empty() ? "Nothing was written; add --csv, --spikes, --svg or --json.\n" : "");
    });
    return exit_code::passed;
}

} // namespace

command simulate_command() {
    std::vector<option> options{
        {"catalogue", "CAT.so", "look here for mechanisms before the bundled catalogue", true},
        {"csv", "FILE", "write the traces; - is standard output"},
        {"spikes", "FILE", "write the spikes as CSV"},
        {"svg", "FILE", "plot the traces"},
        {"protocol", "NAME", "instead of a model: activation, inactivation, deactivation or ramp"},
        {"mechanism", "NAME", "the channel for --protocol", false, 'm'},
        {"family", "k|na|h", "the protocol's variant (default: guessed from the ions)"},
        {"set", "NAME=VALUE", "a range parameter of that channel", true},
        {"temperature", "CELSIUS", "for --protocol (default 6.3)"},
        {"dt", "MS", "for --protocol (default 0.025)"},
        {"backend", "NAME", "cpu (default), gpu, or emulated: the GPU's kernels on the CPU"},
        {"seed", "N", "for stochastic mechanisms, instead of the model's"}};
    std::ranges::copy(common_options({"derive", "python", "json", "arbor", "jobs", "timeout", "memory-limit"}),
                      std::back_inserter(options));
    return {"simulate", "MODEL.json", "Run the reference simulator on a model or a clamp protocol.", options,
            run_simulate};
}

} // namespace mechcheck::harness
