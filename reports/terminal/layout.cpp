#include "reports/terminal/layout.hpp"

#include <algorithm>
#include <numeric>

#include <fmt/format.h>

#include "reports/text/escaping.hpp"

namespace mechcheck::reports {
namespace {

constexpr std::size_t block_indent = 6, column_gap = 2;

} // namespace

std::string terminal_style::paint(ink with, const std::string& text) const {
    constexpr std::array codes{"", "1", "2", "1;31", "1;33", "32"};
    if (!colour || with == ink::plain) return text;
    return fmt::format("\x1b[{}m{}\x1b[0m", codes.at(static_cast<std::size_t>(with)), text);
}

ink ink_of(status s) {
    constexpr std::array inks{ink::green, ink::yellow, ink::red, ink::faint, ink::faint};
    return inks.at(static_cast<std::size_t>(s));
}

void text_table::add(std::vector<cell> row) {
    for (auto& c: row) c.text = printable(c.text);
    rows_.push_back(std::move(row));
}

void text_table::add_plain(const std::vector<std::string>& texts, ink colour) {
    std::vector<cell> row;
    row.reserve(texts.size());
    for (const auto& text: texts) row.push_back({text, colour});
    add(std::move(row));
}

std::string text_table::render(const terminal_style& style, std::size_t indent) const {
    constexpr std::size_t widest = 48; // one absurd name must not push every row off the screen
    std::vector<std::size_t> widths(alignment_.size());
    for (const auto& row: rows_) {
        for (std::size_t k = 0; k < row.size(); ++k)
            widths[k] = std::max(widths[k], std::min(columns_of(row[k].text), widest));
    }
    if (style.width == any_width || alignment_.find('r') == std::string::npos)
        return render_part(style, indent, widths, key_columns_, widths.size());
    const auto whole = std::accumulate(widths.begin(), widths.end(), indent + column_gap * (widths.size() - 1));
    if (whole > style.width && key_columns_ > 1) widths[0] = 0; // which turns that column into headings
    std::string text;
    auto keys = indent;
    for (std::size_t k = 0; k < key_columns_; ++k) keys += widths[k] + column_gap;
    for (auto first = key_columns_, end = first; first < widths.size() && widths[first] > 0; first = end) {
        auto used = keys + widths[end++];
        while (end < widths.size() && (used += column_gap + widths[end]) <= style.width) ++end;
        text += (text.empty() ? "" : "\n") + render_part(style, indent, widths, first, end);
    }
    return text;
}

std::string text_table::render_part(const terminal_style& style, std::size_t indent,
                                    const std::vector<std::size_t>& widths, std::size_t first, std::size_t end) const {
    std::string text;
    const bool has_headings = key_columns_ > 1 && widths[0] == 0;
    for (std::size_t r = 0; r < rows_.size(); ++r) {
        auto row = rows_[r];
        std::string line(indent, ' ');
        if (has_headings && r > 0 && row[0].text != rows_[r - 1][0].text) text += line + row[0].text + '\n';
        if (has_headings) row[0] = {};
        for (std::size_t k = 0; k < std::min(row.size(), end); ++k) {
            if (k >= key_columns_ && k < first) continue;
            const std::string padding(widths[k] - std::min(widths[k], columns_of(row[k].text)), ' ');
            const auto painted = style.paint(row[k].colour, row[k].text);
            line += (alignment_[k] == 'r' ? padding + painted : painted + padding) + std::string(column_gap, ' ');
        }
        text += line.erase(line.find_last_not_of(' ') + 1) + '\n';
    }
    return text;
}

std::string render_block(const terminal_style& style, ink colour, const std::string& verdict, const std::string& title,
                         const std::string& body) {
    auto text = fmt::format("{}  {}\n", style.paint(colour, verdict), style.paint(ink::bold, printable(title)));
    for (const auto& line: printable_lines(body)) text += std::string(block_indent, ' ') + line + '\n';
    return text;
}

std::string render_command(const terminal_style& style, const std::string& label, const std::string& command) {
    const auto start = std::string(block_indent, ' ') + label;
    return start + fit_command(printable(command), start.size(), block_indent + 2, style.width) + '\n';
}

std::string render_header(const terminal_style& style, const run_header& run) {
    return style.paint(ink::faint, printable(describe_run(run))) + '\n';
}

std::string render_verdict(const terminal_style& style, bool passed, const std::string& summary) {
    return fmt::format("{}: {}\n", passed ? style.paint(ink::green, "PASSED") : style.paint(ink::red, "FAILED"),
                       printable(summary));
}

} // namespace mechcheck::reports
