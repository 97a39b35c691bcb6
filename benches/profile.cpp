#include "benches/profile.hpp"

#include <bit>
#include <ctime>
#include <map>
#include <sstream>
#include <utility>

#include <benchmark/benchmark.h>
#include <fmt/format.h>

#include "benches/quick_timing.hpp"
#include "benches/traffic.hpp"
#include "reference_sim/cable/hines.hpp"

namespace mechcheck::benches {
namespace {

using abi::callback;

constexpr double seconds_per_repetition = 1e-3;

std::vector<std::size_t> default_widths(const timed_mechanism& subject) {
    constexpr std::size_t small = 512, medium = 32'768, largest = std::size_t{1} << 21;
    double footprint = 16; // [bytes] per instance, of the hungriest callback
    for (auto which: {callback::compute_currents, callback::advance_state}) {
        if (subject.mechanism.info.receives(which))
            footprint = std::max(footprint, measure_traffic(subject, {}, which).footprint);
    }
    const auto beyond_cache =
        std::bit_ceil(static_cast<std::size_t>(2 * static_cast<double>(last_level_cache()) / footprint));
    return {small, medium, std::clamp(beyond_cache, 4 * medium, largest)};
}

// Google Benchmark lets us set an iteration's real time, but its CPU time would be that of the whole batch. So one
// call's travels as a counter, for which it computes the same statistics.
constexpr auto cpu_counter = "cpu_seconds";

double seconds_on(clockid_t clock) {
    timespec now{};
    clock_gettime(clock, &now);
    return static_cast<double>(now.tv_sec) + 1e-9 * static_cast<double>(now.tv_nsec);
}

// Writes Google Benchmark's JSON, and keeps each repetition's time.
class collecting_reporter final : public benchmark::JSONReporter {
public:
    void ReportRuns(const std::vector<Run>& reported) override {
        auto runs = reported;
        for (auto& run: runs) {
            if (run.run_type == Run::RT_Iteration)
                nanoseconds[run.run_name.function_name].push_back(run.counters.at("ns_per_item").value);
            const bool is_ratio = run.aggregate_unit == benchmark::kPercentage;
            run.cpu_accumulated_time =
                run.counters.at(cpu_counter).value * (is_ratio ? 1 : static_cast<double>(run.iterations));
            run.counters.erase(cpu_counter);
        }
        JSONReporter::ReportRuns(runs);
    }

    std::map<std::string, std::vector<double>> nanoseconds;
};

class profiler {
public:
    profiler(const timed_mechanism& subject, const profile_options& options): subject_(subject), options_(options) {}

    profile run() {
        const auto& info = subject_.mechanism.info;
        benchmark::ClearRegisteredBenchmarks();
        const auto widths = options_.widths.empty() ? default_widths(subject_) : options_.widths;
        for (auto width: widths) {
            for (auto p: patterns_for(info)) {
                if (!options_.patterns.empty() && !std::ranges::count(options_.patterns, p)) continue;
                // The widest ppack takes seconds for each pattern, so it gets the others only on request.
                if (options_.widths.empty() && options_.patterns.empty() && width == widths.back() &&
                    p != pattern::contiguous)
                    continue;
                for (auto which: abi::all_callbacks) add(which, width, p);
            }
        }
        if (result_.measurements.empty()) return {};
        std::ostringstream text;
        collecting_reporter reporter;
        reporter.SetOutputStream(&text);
        benchmark::RunSpecifiedBenchmarks(&reporter, ".");
        load_.reset();
        result_.google_benchmark_json = text.str();
        for (auto& m: result_.measurements) summarise(m, reporter.nanoseconds.at(name_of(m)));
        apportion_steps();
        separate_call_costs();
        const auto target = sim::simd_target();
        result_.remarks = make_remarks(info, result_.measurements, denormal_factor(),
                                       !subject_.mechanism.device && target != "SCALAR" && target != "EMU128");
        return std::move(result_);
    }

private:
    std::string name_of(const measurement& m) const {
        const auto rate =
            m.callback == callback::apply_events ? fmt::format("/events:{:g}", m.shape.events_per_instance) : "";
        return fmt::format("{}/{}/{}/width:{}{}", subject_.mechanism.info.name, to_string(m.callback),
                           to_string(m.shape.pattern), m.shape.width, rate);
    }

    double usual_rate() const { return options_.event_rates[options_.event_rates.size() / 2]; }

    void add(callback which, std::size_t width, pattern p) {
        const bool wanted = options_.callbacks.empty() || std::ranges::count(options_.callbacks, which);
        if (!wanted || !subject_.mechanism.info.receives(which)) return;
        for (double rate: which == callback::apply_events ? options_.event_rates : std::vector{usual_rate()}) {
            const auto index = result_.measurements.size();
            const auto name = name_of(result_.measurements.emplace_back(measurement{which, {width, p, rate}}));
            benchmark::RegisterBenchmark(
                name.c_str(), [this, index](benchmark::State& state) { repeat(result_.measurements[index], state); })
                ->UseManualTime()
                ->Iterations(1)
                ->Repetitions(options_.repetitions);
        }
    }

    // One repetition is one batch of calls, so that the state is put back outside the timed region.
    void repeat(measurement& m, benchmark::State& state) {
        if (!load_ || load_shape_.width != m.shape.width || load_shape_.pattern != m.shape.pattern) {
            load_.reset();
            load_.emplace(subject_, load_shape_ = m.shape);
        }
        if (std::exchange(current_, &m) != &m) {
            load_->set_event_rate(m.shape.events_per_instance);
            calls_ = calls_for(*load_, m.callback, seconds_per_repetition);
            m.counts = load_->count(m.callback, counters_);
        }
        double seconds = 0;
        for ([[maybe_unused]] auto iteration: state) {
            const double cpu_start = seconds_on(CLOCK_THREAD_CPUTIME_ID), start = seconds_on(CLOCK_MONOTONIC);
            seconds = load_->time(m.callback, calls_) / static_cast<double>(calls_);
            const double elapsed = seconds_on(CLOCK_MONOTONIC) - start;
            // The CPU clock is too slow to read around single calls, so they get the batch's share of time on the CPU.
            const double share = std::min(1.0, (seconds_on(CLOCK_THREAD_CPUTIME_ID) - cpu_start) / elapsed);
            state.SetIterationTime(seconds);
            state.counters[cpu_counter] = seconds * share;
        }
        state.counters["ns_per_item"] = 1e9 * seconds / static_cast<double>(load_->items(m.callback));
    }

    void summarise(measurement& m, const std::vector<double>& nanoseconds) const {
        m.nanoseconds = median_interval(nanoseconds, 0.95);
        const auto moved = measure_traffic(subject_, m.shape, m.callback);
        m.bytes = moved.moved;
        const double items = static_cast<double>(m.shape.width) *
                             (m.callback == callback::apply_events ? m.shape.events_per_instance : 1);
        if (m.bytes > 0 && m.nanoseconds.value >= negligible_ns)
            m.streaming_multiple = m.nanoseconds.value * streaming_limit(moved.footprint * items) / m.bytes;
    }

    void apportion_steps() {
        const auto cost = [&](const measurement& m) {
            if (m.callback == callback::init_mechanism || m.shape.events_per_instance != usual_rate()) return 0.0;
            return m.nanoseconds.value * (m.callback == callback::apply_events ? usual_rate() : 1);
        };
        if (!options_.callbacks.empty()) return; // a part of the step is missing
        for (auto& m: result_.measurements) {
            double step = 0;
            for (const auto& other: result_.measurements) {
                if (other.shape.width == m.shape.width && other.shape.pattern == m.shape.pattern) step += cost(other);
            }
            m.share_of_step = cost(m) / step;
        }
    }

    // From a ppack of one block and one that still fits the cache.
    void separate_call_costs() {
        const std::size_t narrow = std::max<std::size_t>(subject_.mechanism.entry_points.partition_width, 1),
                          wide = 1024;
        workload few(subject_, {narrow}), many(subject_, {wide});
        const auto nanoseconds = [](workload& load, callback which) {
            const auto calls = calls_for(load, which, seconds_per_repetition / 4);
            std::vector<double> samples(9);
            for (double& ns: samples) ns = 1e9 * load.time(which, calls) / static_cast<double>(calls);
            return median(samples);
        };
        for (auto which: abi::all_callbacks) {
            const auto is_timed = [&](const measurement& m) { return m.callback == which && !m.is_empty(); };
            if (which == callback::apply_events || std::ranges::none_of(result_.measurements, is_timed)) continue;
            const double small = nanoseconds(few, which),
                         slope = std::max(0.0, (nanoseconds(many, which) - small) / static_cast<double>(wide - narrow));
            result_.call_costs.push_back({which, std::max(0.0, small - slope * static_cast<double>(narrow)), slope});
        }
    }

    double denormal_factor() const {
        workload fresh(subject_, {}), decayed(subject_, {});
        if (!decayed.let_decay()) return 1;
        std::vector<double> factors(9);
        const auto step = [](workload& load) {
            return load.time(callback::compute_currents, 4) + load.time(callback::advance_state, 4);
        };
        for (double& factor: factors) factor = step(decayed) / step(fresh);
        return median(factors);
    }

    const timed_mechanism& subject_;
    const profile_options& options_;
    profile result_;
    hardware_counters counters_;
    std::optional<workload> load_;
    shape load_shape_;
    const measurement* current_ = nullptr;
    std::size_t calls_ = 1;
};

} // namespace

profile run_profile(const timed_mechanism& subject, const profile_options& options) {
    return profiler(subject, options).run();
}

} // namespace mechcheck::benches
