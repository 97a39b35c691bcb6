#include "harness/compare/model_comparison.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include "harness/output/output_files.hpp"
#include "reports/json/documents.hpp"

namespace mechcheck::harness {
namespace {

using reports::mechanism_comparison;
using reports::model_record;
using name_set = std::set<std::string>;

constexpr auto in_behaviour = reports::change::area::behaviour;

std::vector<model_record> stored_models(const comparison_side& side) {
    std::vector<model_record> models;
    for (const auto& value: side.models())
        models.push_back(reports::read_report<model_record>(value, side.describe().path));
    return models;
}

// Everything but the question of who is responsible.
mechanism_comparison compare_records(const model_record& was, const model_record& now) {
    mechanism_comparison result{.name = now.path, .model = reports::model_figures{}};
    if (!was.failure.empty() && !now.failure.empty())
        throw input_error(fmt::format("{} runs on neither side: {}", now.path, now.failure));
    if (!was.failure.empty())
        result.changes.push_back({in_behaviour, false, "It runs now, and did not before: " + was.failure + '.'});
    else if (!now.failure.empty())
        result.changes.push_back({in_behaviour, true, "It no longer runs: " + now.failure + '.'});
    else {
        auto difference = reports::compare_runs(was, now.recording);
        result.changes = std::move(difference.changes);
        result.model = std::move(difference.figures);
    }
    if (was.sensitivity.horizon < was.sensitivity.duration) {
        result.not_compared.push_back(fmt::format(
            "Nothing after {:.4g} ms is judged: by then errors of {:g} in its mechanisms have changed its course.",
            was.sensitivity.horizon, was.sensitivity.error));
    }
    if (was.mechanisms.empty() && now.mechanisms.empty())
        result.not_compared.emplace_back("It uses no mechanism of either catalogue.");
    for (const auto& name: was.mechanisms) {
        if (now.failure.empty() && !std::ranges::count(now.mechanisms, name))
            result.not_compared.push_back(fmt::format("The new catalogue has no {}, so it came from another.", name));
    }
    return result;
}

// Finds the mechanisms that change a model, by running the old catalogue with some of the new.
class culprit_search {
public:
    culprit_search(const user_model& model, const model_record& was, const scanned_catalogue& old_catalogue,
                   const scanned_catalogue& new_catalogue):
        model_(model),
        was_(was), old_(old_catalogue), new_(new_catalogue) {}

    void explain(mechanism_comparison& result) {
        auto rest = model_.mechanisms_from(old_);
        rest.merge(model_.mechanisms_from(new_));
        auto& responsible = result.model.value().responsible;
        std::string details;
        for (const auto& [name, effect]: effects(rest, [](const std::string& one) { return name_set{one}; })) {
            if (effect.empty()) continue;
            responsible.push_back(name);
            details += fmt::format("\nWith only the new {}: {}.", name, effect);
        }
        for (const auto& name: responsible) rest.erase(name);
        if (rest.size() > 1 && !effect_of(model_.run({{&old_, &new_, rest}}).front()).empty()) {
            const auto joint = needed_among(rest);
            responsible.insert(responsible.end(), joint.begin(), joint.end());
            details += fmt::format("\nThese change it only in combination: {}.", fmt::join(joint, ", "));
        }
        result.changes.push_back({in_behaviour, true,
                                  responsible.empty()
                                      ? "No mechanism changes it when swapped in, so its runs may not be repeatable."
                                      : fmt::format("Responsible: {}.{}", fmt::join(responsible, ", "), details)});
    }

private:
    // Empty if the model is as it was.
    std::string effect_of(const model_run& run) const {
        if (!run.failure.empty()) return run.failure;
        const auto difference = reports::compare_runs(was_, run.recording);
        return difference.changes.empty() ? "" : reports::describe_effect(difference.figures);
    }

    template <typename Swap>
    std::map<std::string, std::string> effects(const name_set& names, Swap swap_for) const {
        std::vector<model_variant> variants;
        for (const auto& name: names) variants.push_back({&old_, &new_, swap_for(name)});
        const auto runs = model_.run(variants);
        std::map<std::string, std::string> found;
        for (std::size_t k = 0; const auto& name: names) found[name] = effect_of(runs[k++]);
        return found;
    }

    // Leaves out one after another of those that change the model together, as long as the change stays.
    name_set needed_among(const name_set& together) const {
        auto needed = together;
        for (const auto& name: together) {
            needed.erase(name);
            if (effect_of(model_.run({{&old_, &new_, needed}}).front()).empty()) needed.insert(name);
        }
        return needed;
    }

    const user_model& model_;
    const model_record& was_;
    const scanned_catalogue &old_, &new_;
};

// A record's mechanisms cannot be run, so what they did under voltage clamp has to stand in.
void name_suspects(const model_record& was, const reports::compare_report& report, mechanism_comparison& result) {
    auto& suspects = result.model.value().suspects;
    for (const auto& m: report.mechanisms) {
        const bool differs = std::ranges::any_of(m.changes, [](const reports::change& c) {
            return c.is_regression && (c.what == in_behaviour || c.what == reports::change::area::interface);
        });
        if (differs && !m.model && std::ranges::count(was.mechanisms, m.name)) suspects.push_back(m.name);
    }
    if (!suspects.empty()) {
        result.changes.push_back(
            {in_behaviour, true, fmt::format("Of its mechanisms, these have changed: {}.", fmt::join(suspects, ", "))});
    }
    result.not_compared.emplace_back("Swapping one mechanism at a time needs both catalogues, not a record.");
}

} // namespace

reports::json record_models(const std::vector<user_model>& models, const run_options& wanted,
                            const scanned_catalogue& catalogue) {
    auto list = reports::json::array();
    if (wanted.run.shard != 1) return list;
    for (const auto& model: models) {
        const auto kept = model.record(catalogue);
        if (!kept.failure.empty())
            report_error(fmt::format("{} is recorded as not running: {}", kept.path, kept.failure));
        list.push_back(encode(kept));
    }
    return list;
}

const model_record* model_comparisons::side::find(std::uint32_t fingerprint) const {
    const auto found = std::ranges::find(stored, fingerprint, &model_record::fingerprint);
    return found == stored.end() ? nullptr : &*found;
}

model_comparisons::model_comparisons(const arguments& args, const run_options& wanted, const comparison_side& before,
                                     const comparison_side& after):
    wanted_(wanted),
    models_(load_user_models(args, wanted)), before_{before, stored_models(before)}, after_{after,
                                                                                            stored_models(after)} {
    for (const auto& model: models_) {
        for (const auto* s: {&before_, &after_}) {
            if (!s->source.is_record() || s->find(model.fingerprint())) continue;
            const bool had_namesake = std::ranges::count(s->stored, model.path(), &model_record::path) > 0;
            throw input_error(fmt::format("{} has no run of {}{}; record it with --model", s->source.describe().path,
                                          model.path(), had_namesake ? ", whose files have changed since" : ""));
        }
    }
}

mechanism_comparison model_comparisons::compare(const user_model& model, const reports::compare_report& report) const {
    const auto run_once = [&](const scanned_catalogue& catalogue) {
        const auto used = model.mechanisms_from(catalogue);
        auto run = std::move(model.run({{&catalogue}}).front());
        return model_record{"", 0, {used.begin(), used.end()}, run.failure, std::move(run.recording)};
    };
    auto now = after_.source.is_record() ? *after_.find(model.fingerprint()) : run_once(after_.source.catalogue());
    now.path = model.path();
    model_record was;
    try {
        was =
            before_.source.is_record() ? *before_.find(model.fingerprint()) : model.record(before_.source.catalogue());
    }
    catch (const input_error& error) { // it may use a mechanism that has been added
        was.failure = error.what();
    }
    auto result = compare_records(was, now);
    if (!model.thinning_note().empty()) result.not_compared.push_back(model.thinning_note());
    if (!result.has_regression()) return result;
    if (before_.source.is_record() || after_.source.is_record()) name_suspects(was, report, result);
    else culprit_search(model, was, before_.source.catalogue(), after_.source.catalogue()).explain(result);
    return result;
}

void model_comparisons::add_to(reports::compare_report& report, std::size_t mechanism_count) const {
    if (wanted_.run.shard != 1) return;
    auto position = mechanism_count;
    const auto add = [&](mechanism_comparison entry) {
        entry.position = ++position;
        report.mechanisms.push_back(std::move(entry));
    };
    std::set<std::uint32_t> seen;
    progress_line progress;
    for (const auto& model: models_) {
        progress.update("running " + model.path(),
                        static_cast<double>(seen.size()) / static_cast<double>(models_.size()));
        seen.insert(model.fingerprint());
        add(compare(model, report));
    }
    // Two records can be compared without the model's files.
    for (const auto* s: {&before_, &after_}) {
        for (const auto& kept: s->stored) {
            if (!seen.insert(kept.fingerprint).second) continue;
            const auto *was = before_.find(kept.fingerprint), *now = after_.find(kept.fingerprint);
            if (was && now) {
                auto entry = compare_records(*was, *now);
                if (entry.has_regression()) name_suspects(*was, report, entry);
                add(std::move(entry));
            }
            else {
                add({.name = kept.path,
                     .not_compared = {"Only one side has a run of this model; give --model to both commands."},
                     .model = reports::model_figures{}});
            }
        }
    }
}

} // namespace mechcheck::harness
