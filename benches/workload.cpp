#include "benches/workload.hpp"

#include <chrono>
#include <cmath>
#include <random>

#include "abi/gpu/device_mirror.hpp"
#include "abi/guards/call_site.hpp"
#include "abi/guards/float_mode.hpp"

namespace mechcheck::benches {
namespace {

using abi::callback;

constexpr double dt = 0.025; // [ms]
constexpr std::size_t calls_per_restore = 64;
constexpr int cvs_per_cell = 64;

int cv_of(pattern p, std::size_t instance) {
    const auto k = static_cast<int>(instance);
    switch (p) {
    case pattern::contiguous: return k;
    case pattern::independent: return 2 * k;
    case pattern::constant: return k / 32;
    default: return k / 2;
    }
}

abi::placement place(const timed_mechanism& subject, const shape& form) {
    const auto& info = subject.mechanism.info;
    abi::placement result{.globals = subject.globals};
    for (std::size_t k = 0; k < form.width; ++k) result.cv.push_back(cv_of(form.pattern, k));
    result.weight.assign(form.width, info.kind == abi::kind::reversal_potential ? 0 : 1);
    if (info.coalesces()) result.multiplicity.assign(form.width, 1);
    for (double value: subject.parameters) result.parameters.emplace_back(form.width, value);
    return result;
}

} // namespace

std::string_view to_string(pattern p) {
    constexpr std::array names{"contiguous", "independent", "constant", "none"};
    return names.at(static_cast<std::size_t>(p));
}

std::vector<pattern> patterns_for(const abi::mechanism_info& info) {
    if (!info.may_share_cvs()) return {pattern::contiguous, pattern::independent};
    return {all_patterns.begin(), all_patterns.end()};
}

workload::workload(const timed_mechanism& subject, const shape& form, abi::guard side):
    fixture_(subject.mechanism, place(subject, form), subject.species,
             {.guard = side, .ends_with_last_instance = true, .cvs_per_cell = cvs_per_cell}),
    device_(subject.mechanism.device) {
    abi::note_conditions("the workload for timing");
    std::mt19937 random(1);
    std::uniform_real_distribution<double> voltage(-80, 30);
    auto& shared = fixture_.shared();
    auto& pack = fixture_.pack();
    for (double& v: shared.voltage) v = -65.01 + voltage(random) / 10;
    pack.call(callback::init_mechanism, 2);
    for (double& v: shared.voltage) v = voltage(random);
    std::normal_distribution<double> normal;
    for (std::size_t r = 0; r < subject.mechanism.info.random_variables.size(); ++r) {
        for (double& x: pack.noise(r)) x = normal(random);
    }
    for (std::size_t k = 0; k < shared.time_since_spike.size(); k += 16) shared.time_since_spike[k] = dt / 2;
    fixture_.set_dt(dt);

    std::vector<abi::event> events;
    for (std::uint32_t k = 0; k < form.width; ++k) events.push_back({k, 0.01F});
    if (subject.mechanism.info.receives(callback::apply_events)) pack.events().stage(events);
    take_step();
    set_event_rate(form.events_per_instance);
    remember();
    if (device_) restore();
}

void workload::set_event_rate(double events_per_instance) {
    event_count_ = std::max<std::size_t>(1, std::lround(events_per_instance * static_cast<double>(fixture_.width())));
    if (!fixture_.pack().source().info.receives(callback::apply_events)) return;
    std::mt19937 random(2);
    std::vector<abi::event> events(event_count_);
    for (auto& event: events) event = {static_cast<std::uint32_t>(random() % fixture_.width()), 0.01F};
    fixture_.pack().events().stage(events);
}

void workload::take_step() {
    for (auto which: {callback::apply_events, callback::compute_currents, callback::advance_state}) {
        if (fixture_.pack().source().info.receives(which)) fixture_.pack().call(which);
    }
}

void workload::remember() {
    saved_.clear();
    for (const auto& q: fixture_.quantities()) saved_.emplace_back(q.values.begin(), q.values.end());
}

void workload::restore() {
    for (std::size_t q = 0; q < saved_.size(); ++q)
        std::ranges::copy(saved_[q], fixture_.quantities()[q].values.begin());
    calls_since_restore_ = 0;
    if (!device_) return;
    auto& mirror = fixture_.store().mirror(*device_);
    mirror.upload();
    mirror.is_resident = true;
}

std::size_t workload::items(callback which) const {
    return which == callback::apply_events ? event_count_ : fixture_.width();
}

double workload::time(callback which, std::size_t calls) {
    using clock = std::chrono::steady_clock;
    const auto mode = abi::float_mode::current();
    std::chrono::duration<double> total{};
    while (calls > 0) {
        if (calls_since_restore_ == calls_per_restore) restore();
        const auto batch = std::min(calls, calls_per_restore - calls_since_restore_);
        if (device_) {
            total += std::chrono::duration<double>(device_->time([&] { fixture_.pack().call(which, batch); }));
        }
        else {
            const auto start = clock::now();
            fixture_.pack().call(which, batch);
            total += clock::now() - start;
        }
        calls_since_restore_ += batch;
        calls -= batch;
    }
    mode.restore();
    return total.count();
}

std::optional<hardware_counters::counts> workload::count(callback which, const hardware_counters& counters) {
    constexpr std::size_t calls = 4;
    if (device_ || !counters.read()) return {};
    restore();
    const auto before = counters.read();
    time(which, calls);
    const auto after = counters.read();
    if (!before || !after) return {};
    const auto total = static_cast<double>(calls * items(which));
    return hardware_counters::counts{(after->cycles - before->cycles) / total,
                                     (after->instructions - before->instructions) / total};
}

bool workload::let_decay() {
    constexpr double tiny = 1e-200, denormal = 1e-312;
    if (device_ || !fixture_.pack().source().info.receives(callback::advance_state)) return false;
    const auto first_state = fixture_.shared_quantities();
    std::vector<std::size_t> decaying;
    for (auto q = first_state; q < saved_.size(); ++q) {
        restore();
        const auto values = fixture_.quantities()[q].values;
        std::ranges::fill(values, tiny);
        fixture_.pack().call(callback::advance_state);
        if (values[0] > 0 && values[0] < tiny) decaying.push_back(q);
    }
    for (auto q: decaying) std::ranges::fill(saved_[q], denormal);
    restore();
    return !decaying.empty();
}

} // namespace mechcheck::benches
