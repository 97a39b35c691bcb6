#include "reports/simulation/trace_csv.hpp"

#include <algorithm>
#include <charconv>

#include <fmt/format.h>

#include "reports/simulation/number_text.hpp"
#include "reports/text/escaping.hpp"

namespace mechcheck::reports {
namespace {

constexpr int time_digits = 12; // hides the rounding in a sum of steps
constexpr std::size_t piece_bytes = std::size_t{1} << 18;
constexpr double no_more_samples = std::numeric_limits<double>::infinity();

struct column {
    std::span<const double> values;
    double interval; // [ms]
    std::size_t next = 0;
    double time = values.empty() ? no_more_samples : 0; // [ms] of that sample

    double take() {
        time = ++next < values.size() ? static_cast<double>(next) * interval : no_more_samples;
        return values[next - 1];
    }
};

} // namespace

std::string column_name(const sim::trace& t) { return fmt::format("{}.{}", t.cell, t.name); }

void write_trace_csv(std::span<const sim::trace> traces, std::span<const std::span<const double>> samples,
                     const std::function<void(std::string_view)>& append) {
    std::string header = "t_ms";
    std::vector<column> columns;
    double now = no_more_samples;
    for (const auto& t: traces) {
        header += ',' + csv_field(column_name(t));
        columns.push_back({samples[columns.size()], t.interval});
        now = std::min(now, columns.back().time);
    }
    append(header + '\n');
    std::vector<char> piece(piece_bytes + (traces.size() + 1) * (number_room + 1));
    while (now < no_more_samples) {
        char* end = piece.data();
        while (now < no_more_samples && end < piece.data() + piece_bytes) {
            end = std::to_chars(end, end + number_room, now, std::chars_format::general, time_digits).ptr;
            const double latest = now * (1 + 1e-12);
            now = no_more_samples;
            for (auto& c: columns) {
                *end++ = ',';
                if (c.time <= latest) end = write_number(end, c.take());
                now = std::min(now, c.time);
            }
            *end++ = '\n';
        }
        append({piece.data(), end});
    }
}

} // namespace mechcheck::reports
