#include "harness/compare/model_runs.hpp"

#include <cmath>

#include <fmt/format.h>

#include "harness/cells/model_loading.hpp"
#include "harness/loading/mechanism_finder.hpp"
#include "harness/workers/messages.hpp"
#include "reference_sim/simulate.hpp"

namespace mechcheck::harness {
namespace {

// So that records and overlays stay a few MB.
constexpr double samples_per_model = 4e5, most_samples_per_trace = 2e4, fewest_samples_per_trace = 16;

constexpr unsigned error_patterns = 2; // each is tried with both signs

// A cell without probes still gets a trace to overlay.
void add_default_probes(sim::cell_type& cell, double dt) {
    for (std::size_t k = 0; k < cell.detectors.size(); ++k)
        cell.probes.push_back({fmt::format("v at detector {}", k), cell.detectors[k].at, dt});
    if (cell.probes.empty()) cell.probes.push_back({"v at the root", {}, dt});
}

// Beyond the limit for mechanisms: a generous 4 KiB for each CV.
double model_mebibytes(const sim::model& model) {
    double cvs = 0;
    for (const auto& cell: model.cells) cvs += cell.count * sim::rough_cv_count(cell);
    return cvs / 256;
}

} // namespace

user_model::user_model(const std::string& path, const run_options& wanted):
    path_(path), wanted_(wanted), file_(load_model(path, wanted.limits.timeout)) {
    auto plain = wanted; // the model's own catalogues are not the ones that the options describe
    plain.script.reset();
    plain.arbor.reset();
    plain.derivations.clear();
    if (!file_.catalogues.empty()) own_catalogues_ = plain.scan_all(file_.catalogues);
    for (const auto& catalogue: own_catalogues_) catalogue.require_loaded();
    choose_samples();
}

void user_model::choose_samples() {
    auto& model = file_.model;
    double traces = 0;
    for (auto& cell: model.cells) {
        if (cell.probes.empty()) add_default_probes(cell, model.dt);
        traces += cell.count * static_cast<double>(cell.probes.size());
    }
    const double samples = std::clamp(samples_per_model / traces, fewest_samples_per_trace, most_samples_per_trace);
    for (auto& cell: model.cells) {
        for (auto& probe: cell.probes) {
            const double stride = std::ceil(model.duration / probe.interval / samples);
            probe.interval *= stride;
            if (stride > 1 && !probe.origin.empty())
                thinning_note_ = fmt::format("Only {:.0f} evenly spaced samples of each trace are compared.", samples);
        }
    }
}

std::set<std::string> user_model::mechanisms_from(const scanned_catalogue& catalogue) const {
    std::set<std::string> names;
    const auto add = [&](const sim::mechanism_use& use) {
        const auto name = plain_name(use.name);
        if (abi::index_of(catalogue.mechanisms, name)) names.insert(name);
    };
    for (const auto& [ion, method]: file_.model.reversal_methods) add(method);
    for (const auto& cell: file_.model.cells) {
        for (const auto& painted: cell.paintings) add(painted.mechanism);
        for (const auto& synapse: cell.synapses) add(synapse.mechanism);
        for (const auto& junction: cell.junctions) add(junction.mechanism);
        for (const auto& [ion, method]: cell.reversal_methods) add(method);
    }
    return names;
}

model_run user_model::run_in_worker(const model_variant& variant) const {
    const auto with_own = [&](const scanned_catalogue& first) {
        auto all = own_catalogues_;
        all.insert(all.begin(), first);
        return all;
    };
    const auto usual = with_own(*variant.catalogue), other = with_own(variant.other ? *variant.other : usual.front());
    // In a namespace of its own, the other build cannot bind to the symbols of the first.
    mechanism_finder find_usual(usual, bundled_backend::cpu),
        find_other(other, bundled_backend::cpu, abi::library::scope::own_namespace);
    auto model = file_.model;
    model.error = variant.error;
    try {
        return {sim::simulate(model, [&](const std::string& name) -> const abi::mechanism& {
            return variant.swapped.contains(plain_name(name)) ? find_other(name) : find_usual(name);
        })};
    }
    catch (const sim::non_finite_value& error) {
        return {.failure = error.what()};
    }
    catch (const input_error& error) {
        return {.failure = error.what(), .is_refused = true};
    }
}

std::vector<model_run> user_model::run(const std::vector<model_variant>& variants) const {
    std::vector<model_run> runs(variants.size(), {.failure = "the simulation gave no result"});
    auto limits = wanted_.limits;
    limits.memory += model_mebibytes(file_.model);
    worker_pool pool(wanted_.jobs);
    for (std::size_t k = 0; k < variants.size(); ++k) {
        pool.add(make_job<model_run>([&, k](const auto& send) { send(run_in_worker(variants[k])); },
                                     [&, k](model_run done) { runs[k] = std::move(done); },
                                     [&, k](const auto& end) {
                                         if (end) runs[k] = {.failure = end->message};
                                     },
                                     [&] { return limits; }));
    }
    pool.run();
    return runs;
}

reports::model_record user_model::record(const scanned_catalogue& catalogue) const {
    const double error = wanted_.config.common.tolerances.against;
    std::vector<model_variant> variants{{&catalogue}};
    for (unsigned pattern = 0; pattern < error_patterns; ++pattern) {
        for (const double size: {error, -error})
            variants.push_back({.catalogue = &catalogue, .error = {size, pattern}});
    }
    auto runs = run(variants);
    if (runs.front().is_refused) throw input_error(runs.front().failure);

    const auto used = mechanisms_from(catalogue);
    reports::model_record kept{path_, fingerprint(), {used.begin(), used.end()}};
    std::vector<sim::recording> trials;
    for (auto& done: runs) {
        if (!done.failure.empty()) {
            kept.failure = (trials.empty() ? "" : "with errors the size of rounding, ") + done.failure;
            return kept;
        }
        trials.push_back(std::move(done.recording));
    }
    kept.recording = std::move(trials.front());
    trials.erase(trials.begin());
    kept.sensitivity = reports::measure_sensitivity(kept.recording, trials, error, file_.model.duration);
    return kept;
}

std::vector<user_model> load_user_models(const arguments& args, const run_options& wanted) {
    std::vector<user_model> models;
    for (const auto& path: args.all("model")) {
        if (!std::ranges::count(models, path, &user_model::path)) models.emplace_back(path, wanted);
    }
    return models;
}

option model_option() { return {"model", "FILE", "also run this model of your own cells", true}; }

} // namespace mechcheck::harness
