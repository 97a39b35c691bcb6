#include "suites/neuron/diagnosis.hpp"

#include <cmath>
#include <set>

#include <fmt/format.h>

#include "support/wording.hpp"

namespace mechcheck::suites::neuron {
namespace {

// The shares of a difference that a simple cause may leave unexplained.
constexpr double good_fit = 0.12, fair_fit = 0.45;

// A cause has one amount, which undoes it when applied to the port: mV, or the logarithm of a factor.
enum class cause { factor, gating_shift, whole_shift, time_scale };

struct fit {
    neuron::cause cause = cause::factor;
    bool is_of_steady_state = false;
    double amount = 0;
    double unexplained = 1;
};

bool is_shift(cause c) { return c == cause::gating_shift || c == cause::whole_shift; }

double dot(const std::vector<double>& a, const std::vector<double>& b) {
    double sum = 0;
    for (std::size_t k = 0; k < a.size(); ++k) sum += a[k] * b[k];
    return sum;
}

std::vector<double> less(std::vector<double> a, const std::vector<double>& b) {
    for (std::size_t k = 0; k < a.size(); ++k) a[k] -= b[k];
    return a;
}

// Fits causes to one output's difference, by running the port again with each undone.
class fitter {
public:
    fitter(const pairing& pair, const comparison& compared, std::size_t output, bool is_of_steady_state):
        pair_(pair), compared_(compared), trial_(compared.plan.trial), is_of_steady_state_(is_of_steady_state) {
        constexpr double long_enough = 1000; // [ms] for most gates to settle
        trial_.refinement = std::min(trial_.refinement, 10);
        const auto moments = moments_of(trial_);
        for (std::size_t sample = 0; sample < moments.size(); ++sample) {
            if (is_of_steady_state && !(moments[sample].ends_phase && moments[sample].time > long_enough)) continue;
            for (std::size_t sweep = 0; sweep < trial_.sweeps.size(); ++sweep) {
                if (const auto at = position_in(trial_, sample, output, sweep); std::isfinite(compared.difference[at]))
                    positions_.push_back(at);
            }
        }
        plain_ = scaled(pair.run_port(trial_).values);
        target_ = less(plain_, scaled(compared.difference));
    }

    // Gauss-Newton steps with secant slopes.
    fit best_amount(cause c) const {
        constexpr int most_steps = 10;
        const double longest_step = is_shift(c) ? 10 : 1;
        // Where the port is far too large, any small factor would remove most of the difference and explain nothing.
        const double misfit = std::min(distance(plain_), std::sqrt(dot(target_, target_)));
        fit best{c, is_of_steady_state_};
        if (misfit <= pair_.original().mapping.tolerance) return best;
        double last_amount = c == cause::time_scale ? rough_time_scale() : 0, amount = last_amount + longest_step / 100;
        auto last = last_amount == 0 ? plain_ : undone(c, last_amount);
        for (int step = 0; step < most_steps; ++step) {
            const auto now = undone(c, amount), slope = less(now, last), missing = less(target_, now);
            if (const double left = distance(now) / misfit; left < best.unexplained)
                best = {c, is_of_steady_state_, amount, left};
            const double move = (amount - last_amount) * dot(slope, missing) / dot(slope, slope);
            if (!std::isfinite(move) || std::abs(move) < 2e-3 * std::min(std::abs(amount), 1.0)) break;
            last = now;
            last_amount = std::exchange(amount, amount + std::clamp(move, -longest_step, longest_step));
        }
        return best;
    }

    fit best_cause() const {
        fit best;
        for (auto c: {cause::factor, cause::gating_shift, cause::time_scale, cause::whole_shift}) {
            if (best.unexplained < good_fit / 4 || (is_of_steady_state_ && !is_shift(c))) continue;
            if (const auto found = best_amount(c); found.unexplained < best.unexplained) best = found;
        }
        return best;
    }

private:
    // A slip in an exponent changes rates by orders of magnitude, which no slope leads to.
    double rough_time_scale() const {
        constexpr double large = 0.5; // of the response
        if (compared_.size() < large) return 0;
        std::pair best{distance(plain_), 0.0};
        for (double amount: {-10, -8, -6, -4, -2, 2, 4, 6, 8, 10}) {
            if (const double left = distance(undone(cause::time_scale, amount)); left < best.first)
                best = {left, amount};
        }
        return best.second;
    }

    std::vector<double> scaled(const std::vector<double>& values) const {
        std::vector<double> picked;
        picked.reserve(positions_.size());
        for (auto at: positions_) picked.push_back(values[at] / compared_.scale[at]);
        return picked;
    }

    double distance(const std::vector<double>& values) const {
        const auto missing = less(target_, values);
        return std::sqrt(dot(missing, missing));
    }

    std::vector<double> undone(cause c, double amount) const {
        if (c == cause::time_scale) return scaled(pair_.run_port(trial_, {.time_factor = std::exp(amount)}).values);
        if (is_shift(c)) return scaled(pair_.run_port(trial_, {amount, c == cause::whole_shift}).values);
        auto values = plain_;
        for (auto& value: values) value *= std::exp(amount);
        return values;
    }

    const pairing& pair_;
    const comparison& compared_;
    trial trial_;
    bool is_of_steady_state_;
    std::vector<std::size_t> positions_;
    std::vector<double> plain_, target_; // what the port gives there, and what a faithful one would
};

// A half-activation that has moved without its time constant shows as a clean shift only in the steady state.
fit explain_output(const pairing& pair, const comparison& compared, std::size_t output) {
    const auto whole = fitter(pair, compared, output, false).best_cause();
    if (whole.unexplained < good_fit) return whole;
    const auto steady = fitter(pair, compared, output, true).best_cause();
    return steady.unexplained < good_fit ? steady : whole;
}

std::string amount_of(const fit& found) {
    if (is_shift(found.cause)) return fmt::format("{:+.3g} mV", found.amount);
    return fmt::format("{:.4g}", std::exp(found.cause == cause::factor ? -found.amount : found.amount));
}

std::string describe_fit(const fit& found, const std::string& name) {
    const auto* hedge = found.unexplained < good_fit ? "It is" : "It is mostly";
    if (found.cause == cause::factor)
        return fmt::format("{} a constant factor: the port's {} is {} times the original's.", hedge, name,
                           amount_of(found));
    if (found.cause == cause::time_scale)
        return fmt::format("{} a time scale: the port's {} takes {} times as long.", hedge, name, amount_of(found));
    return fmt::format("{} a shift in voltage: the {} of the port's {} lies {} from the original's.", hedge,
                       found.is_of_steady_state ? "steady state" : "voltage dependence", name, amount_of(found));
}

// The same trial with the states that both sides name alike, if one of them differs.
std::optional<comparison> compare_states(const pairing& pair, const comparison& differing) {
    auto plan = differing.plan;
    plan.trial.outputs = pair.shared_states();
    if (plan.trial.outputs.empty()) return {};
    auto compared = compare_in_limit(pair, {plan}).front();
    return compared.verdict == agreement::differs ? std::optional(std::move(compared)) : std::nullopt;
}

bool is_unmoved(const std::vector<double>& a, const std::vector<double>& b, const std::vector<double>& scale) {
    constexpr double rounding = 1e-9;
    for (std::size_t at = 0; at < a.size(); ++at) {
        if (std::abs(a[at] - b[at]) > rounding * scale[at]) return false;
    }
    return true;
}

// A cause that fits, and what it was fitted to.
struct explanation {
    fit found;
    std::size_t output = 0;
    bool is_of_state = false;
};

std::optional<fit> refit(const pairing& pair, const comparison& other, const explanation& known) {
    const auto states = known.is_of_state ? compare_states(pair, other) : std::nullopt;
    if (known.is_of_state && !states) return {};
    return fitter(pair, states ? *states : other, known.output, known.found.is_of_steady_state)
        .best_amount(known.found.cause);
}

// What one changed condition tells, beside the same protocol under the usual conditions.
std::string describe_dependence(const pairing& pair, const comparison& usual, const comparison& changed,
                                const explanation* known) {
    const auto& varied = changed.plan.varied;
    auto at_usual = usual.plan.trial, at_changed = changed.plan.trial;
    at_usual.refinement = at_changed.refinement = std::min(at_usual.refinement, at_changed.refinement);
    const auto originals = pair.run_original({at_usual, at_changed});
    if (!originals[0].failure.empty() || !originals[1].failure.empty()) return {};
    const bool original_ignores = is_unmoved(originals[0].values, originals[1].values, usual.scale);
    const bool port_ignores = is_unmoved(pair.run_port(at_usual).values, pair.run_port(at_changed).values, usual.scale);
    if (original_ignores != port_ignores) {
        return fmt::format("The {} depends on {}, and the {} does not.", port_ignores ? "original" : "port", varied,
                           port_ignores ? "port" : "original");
    }
    if (original_ignores) return {};
    if (usual.verdict != agreement::differs && changed.verdict == agreement::differs)
        return fmt::format("It depends on {}: it does not show under the usual conditions, {}.", varied,
                           usual.plan.condition);
    if (usual.verdict == agreement::differs && changed.verdict == agreement::agrees)
        return fmt::format("It depends on {}: they agree {}.", varied, changed.plan.condition);
    if (!known || usual.verdict != agreement::differs || changed.verdict != agreement::differs) return {};
    const auto there = refit(pair, changed, *known);
    constexpr double clear_change = 0.15; // of the amount
    if (!there || there->unexplained > fair_fit ||
        std::abs(there->amount - known->found.amount) < clear_change * std::abs(known->found.amount))
        return {};
    return fmt::format("It depends on {}: that figure is {} {}.", varied, amount_of(*there), changed.plan.condition);
}

} // namespace

std::vector<std::string> diagnose(const pairing& pair, const std::vector<comparison>& all,
                                  const comparison& differing) {
    if (!std::isfinite(differing.size())) return {};
    std::vector<std::string> sentences;
    explanation best{explain_output(pair, differing, differing.worst.output), differing.worst.output};
    auto name = differing.plan.trial.outputs[best.output].name;
    if (const auto states = best.found.unexplained < good_fit ? std::nullopt : compare_states(pair, differing)) {
        const auto& state = states->plan.trial.outputs[states->worst.output].name;
        sentences.push_back(fmt::format("Of the states, {} differs most.", state));
        if (const auto found = explain_output(pair, *states, states->worst.output);
            found.unexplained < best.found.unexplained) {
            best = {found, states->worst.output, true};
            name = state;
        }
    }
    const auto* known = best.found.unexplained < fair_fit ? &best : nullptr;
    if (known) sentences.push_back(describe_fit(best.found, name));

    std::set<std::string> explained;
    for (const auto& other: all) {
        const auto& usual = all[other.plan.protocol];
        const bool is_same_protocol = other.plan.protocol == differing.plan.protocol;
        // What the differing protocol itself steps through is varied only in the others.
        const bool is_relevant = &other == &differing || (differing.plan.varied.empty() && is_same_protocol) ||
                                 std::ranges::count(differing.plan.trial.inputs, other.plan.varied) > 0;
        if (!is_relevant || other.plan.varied.empty() || other.verdict == agreement::broke ||
            usual.verdict == agreement::broke || explained.contains(other.plan.varied))
            continue;
        if (auto sentence = describe_dependence(pair, usual, other, is_same_protocol ? known : nullptr);
            !sentence.empty()) {
            sentences.push_back(std::move(sentence));
            explained.insert(other.plan.varied);
        }
    }
    return sentences;
}

} // namespace mechcheck::suites::neuron
