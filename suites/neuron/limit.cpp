#include "suites/neuron/limit.hpp"

#include <cmath>
#include <limits>

#include "suites/experiments/dt_series.hpp"

namespace mechcheck::suites::neuron {
namespace {

// None is a multiple of the last, so that a threshold in time does not fall on the same step twice running.
constexpr std::array refinements{4, 10, 22, 46, 94};
constexpr std::size_t levels_to_extrapolate = 3;

constexpr double least_of_own_peak = 1e-3; // a response smaller than this share of the output's peak is not scaled up
constexpr double least_of_any_current = 1e-7; // below which a current may be what rounding leaves of the others

template <typename Visit>
void for_each_sample(const trial& t, std::size_t samples, Visit visit) {
    for (std::size_t sample = 0, at = 0; sample < samples; ++sample) {
        for (std::size_t o = 0; o < t.outputs.size(); ++o) {
            for (std::size_t sweep = 0; sweep < t.sweeps.size(); ++sweep) visit(sample_place{sample, o, sweep}, at++);
        }
    }
}

// Of one sample's difference, at three refinements or more.
agreement judge_limit(const dt_series& difference, double allowed, bool is_last) {
    const double finest = std::abs(difference.last()), remaining = std::abs(difference.limit()),
                 doubt = difference.doubt();
    if (remaining + doubt / 2 <= allowed) return agreement::agrees;
    const bool has_settled = std::abs(difference.last() - difference.last(1)) < remaining / 2;
    if (has_settled && remaining - 2 * doubt > allowed) return agreement::differs;
    if (!is_last) return agreement::open;
    if (remaining + doubt <= 2 * allowed) return agreement::agrees; // it lies at the tolerance
    const bool is_large_and_stays = finest > 10 * allowed && finest > 0.75 * std::abs(difference.last(1));
    return is_large_and_stays ? agreement::differs : agreement::unsettled;
}

int severity(agreement a) { return a == agreement::differs ? 2 : a == agreement::agrees ? 0 : 1; }

class refined_trial {
public:
    explicit refined_trial(const planned_trial& plan): result{plan} {}

    void add_level(const recording& original, const recording& port, double tolerance) {
        if (!original.failure.empty()) return give_up(original.failure);
        result.original = original.values;
        result.undefined = static_cast<std::size_t>(
            std::ranges::count_if(original.values, [](double x) { return !std::isfinite(x); }));
        result.scale = scales_of(result.plan.trial, original.values);
        auto& difference = differences_.emplace_back(port.values);
        for (std::size_t at = 0; at < difference.size(); ++at) difference[at] -= original.values[at];
        result.difference = difference;
        judge(tolerance);
        if (4 * result.undefined <= original.values.size()) return;
        // A smaller dt may yet tame it.
        if (differences_.size() < levels_to_extrapolate) result.verdict = agreement::open;
        else give_up("much of what it gives is not finite");
    }

    comparison result;

private:
    void give_up(const std::string& why) {
        result.verdict = agreement::broke;
        result.failure = why;
    }

    agreement judge_sample(std::size_t at, double allowed) {
        const auto level = differences_.size() - 1;
        const double finest = differences_[level][at];
        if (std::abs(finest) <= allowed) return agreement::agrees;
        if (differences_.size() < levels_to_extrapolate) return agreement::open;
        if (!std::isfinite(finest)) return agreement::differs;
        dt_series series;
        for (std::size_t k = 0; k <= level; ++k) series.add(1.0 / refinements[k], differences_[k][at]);
        return judge_limit(series, allowed, level + 1 == refinements.size());
    }

    void extrapolate(std::size_t at) {
        const auto level = differences_.size() - 1;
        if (level == 0 || !std::isfinite(differences_[level - 1][at])) return;
        result.difference[at] = extrapolated(differences_[level - 1][at], differences_[level][at],
                                             1.0 * refinements[level] / refinements[level - 1]);
    }

    void judge(double tolerance) {
        const auto& t = result.plan.trial;
        std::pair<int, double> worst{-1, 0};
        for_each_sample(t, result.original.size() / t.outputs.size() / t.sweeps.size(),
                        [&](sample_place place, std::size_t at) {
                            if (!std::isfinite(result.original[at])) return;
                            const auto verdict = judge_sample(at, tolerance * result.scale[at]);
                            extrapolate(at);
                            const double size = std::abs(result.difference[at]) / result.scale[at];
                            const std::pair rank{severity(verdict),
                                                 std::isnan(size) ? std::numeric_limits<double>::infinity() : size};
                            if (rank <= worst) return;
                            worst = rank;
                            result.worst = place;
                            result.verdict = verdict;
                        });
    }

    std::vector<std::vector<double>> differences_; // by level
};

} // namespace

double comparison::size() const {
    const double share = std::abs(difference[worst_position()]) / scale[worst_position()];
    return std::isnan(share) ? std::numeric_limits<double>::infinity() : share;
}

std::vector<double> scales_of(const trial& t, const std::vector<double>& values) {
    const auto moments = moments_of(t);
    const auto per_phase = [&](sample_place p) { return position_in(t, moments[p.sample].phase, p.output, p.sweep); };
    const auto per_sweep = [&](sample_place p) { return position_in(t, 0, p.output, p.sweep); };
    const auto raise = [](double& peak, double value) { peak = std::max(peak, std::abs(value)); };
    std::vector<double> in_phase(position_in(t, t.phases.size(), 0, 0)), excursion(position_in(t, 1, 0, 0));
    std::vector<double> of_output(t.outputs.size());
    double of_currents = 0;
    for_each_sample(t, moments.size(), [&](sample_place p, std::size_t at) {
        if (!std::isfinite(values[at])) return;
        raise(in_phase[per_phase(p)], values[at]);
        raise(excursion[per_sweep(p)], values[at] - values[per_sweep(p)]);
        raise(of_output[p.output], values[at]);
        if (t.outputs[p.output].is_current()) raise(of_currents, values[at]);
    });
    std::vector<double> scales(values.size());
    for_each_sample(t, moments.size(), [&](sample_place p, std::size_t at) {
        constexpr double least_excursion = 0.02; // of the value itself, so that a rounded resting level passes
        constexpr double nothing = 1e-15;        // in any unit here
        const double peak = in_phase[per_phase(p)];
        const auto& o = t.outputs[p.output];
        // What matters of 140 mM of potassium is how far it moves.
        scales[at] = o.what == output::role::ion_value
                         ? std::clamp(excursion[per_sweep(p)], least_excursion * peak, peak)
                         : std::max({peak, least_of_own_peak * of_output[p.output],
                                     o.is_current() ? least_of_any_current * of_currents : 0});
        scales[at] = std::max(scales[at], nothing);
    });
    return scales;
}

std::vector<comparison> compare_in_limit(const pairing& pair, const std::vector<planned_trial>& plans) {
    std::vector<refined_trial> all(plans.begin(), plans.end());
    for (int refinement: refinements) {
        std::vector<refined_trial*> open;
        std::vector<trial> trials;
        for (auto& one: all) {
            if (one.result.verdict != agreement::open) continue;
            one.result.plan.trial.refinement = refinement;
            open.push_back(&one);
            trials.push_back(one.result.plan.trial);
        }
        if (open.empty()) break;
        const auto originals = pair.run_original(trials);
        for (std::size_t k = 0; k < open.size(); ++k)
            open[k]->add_level(originals[k], pair.run_port(trials[k]), pair.original().mapping.tolerance);
    }
    std::vector<comparison> results;
    results.reserve(all.size());
    for (auto& one: all) results.push_back(std::move(one.result));
    return results;
}

} // namespace mechcheck::suites::neuron
