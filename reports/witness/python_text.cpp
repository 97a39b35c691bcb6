#include "reports/witness/python_text.hpp"

#include <algorithm>
#include <cmath>

#include <fmt/format.h>

#include "reports/text/escaping.hpp"
#include "support/text_file.hpp"

namespace mechcheck::reports::python {
namespace {

constexpr char soft_space = '\x1f'; // where a line may break; no literal or comment holds a control character
constexpr std::size_t line_width = 120;

unsigned code_point(std::string_view sequence) {
    const auto lead = static_cast<unsigned char>(sequence.front());
    unsigned point = sequence.size() == 1 ? lead : lead & (0x7fU >> sequence.size());
    for (unsigned char byte: sequence.substr(1)) point = point << 6U | (byte & 0x3fU);
    return point;
}

std::size_t indent_of(const std::string& line) { return line.find_first_not_of(' '); }

lines wrapped(const lines& all) {
    lines result;
    for (const auto& line: all) {
        result.emplace_back();
        for (std::size_t start = 0; start < line.size();) {
            const auto end = std::min(line.find(soft_space, start), line.size());
            if (start > 0 && result.back().size() + end - start >= line_width)
                result.emplace_back(indent_of(line) + 4, ' ');
            else if (start > 0) result.back() += ' ';
            result.back() += line.substr(start, end - start);
            start = end + 1;
        }
    }
    return result;
}

bool is_simple_statement(const std::string& line) {
    return !line.ends_with(':') && line.find('#') == std::string::npos;
}

} // namespace

std::string text(std::string_view given) {
    constexpr unsigned first_surrogate = 0xdc00;
    std::string literal = "\"";
    while (!given.empty()) {
        const auto length = support::utf8_sequence_length(given);
        const auto point = length > 0 ? code_point(given.substr(0, length))
                                      : first_surrogate + static_cast<unsigned char>(given.front());
        if (point == '"' || point == '\\') literal += {'\\', static_cast<char>(point)};
        else if (point >= ' ' && point <= '~') literal += static_cast<char>(point);
        else literal += point <= 0xffff ? fmt::format("\\u{:04x}", point) : fmt::format("\\U{:08x}", point);
        given.remove_prefix(std::max<std::size_t>(length, 1));
    }
    return literal + '"';
}

std::string number(double value) {
    return std::isfinite(value) ? fmt::format("{}", value + 0.0) : fmt::format("float(\"{}\")", value);
}

std::string dictionary(const single_cv::value_table& values) {
    std::string items;
    for (const auto& [name, value]: values) items += (items.empty() ? "" : ", ") + text(name) + ": " + number(value);
    return '{' + items + '}';
}

std::string list(const std::vector<std::string>& items) {
    auto period = items.size();
    for (std::size_t shorter: {2, 1}) {
        if (items.size() > 2 && items.size() % shorter == 0 &&
            std::equal(items.begin() + static_cast<std::ptrdiff_t>(shorter), items.end(), items.begin()))
            period = shorter;
    }
    std::string joined;
    for (std::size_t k = 0; k < period; ++k) joined += (k == 0 ? "" : std::string{',', soft_space}) + items[k];
    return '[' + joined + ']' + (period < items.size() ? fmt::format(" * {}", items.size() / period) : "");
}

std::string comment(std::string_view remark) { return "# " + printable(remark); }

void append(lines& all, const lines& more, std::size_t indent) {
    for (const auto& line: more) all.push_back(line.empty() ? line : std::string(indent, ' ') + line);
}

std::string lay_out(lines all, std::size_t most) {
    if (auto narrow = wrapped(all); narrow.size() <= most) all = std::move(narrow);
    for (auto k = all.size(); k-- > 0 && all.size() > most;) {
        if (all[k].empty()) all.erase(all.begin() + static_cast<std::ptrdiff_t>(k));
    }
    for (auto k = all.size(); k-- > 1 && all.size() > most;) {
        if (indent_of(all[k]) != indent_of(all[k - 1]) || !is_simple_statement(all[k]) ||
            !is_simple_statement(all[k - 1]))
            continue;
        all[k - 1] += "; " + all[k].substr(indent_of(all[k]));
        all.erase(all.begin() + static_cast<std::ptrdiff_t>(k));
    }
    std::string file;
    for (const auto& line: all) file += line + '\n';
    std::ranges::replace(file, soft_space, ' ');
    return file;
}

} // namespace mechcheck::reports::python
