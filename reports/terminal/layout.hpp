#pragma once

#include <string>
#include <vector>

#include "reports/check_report.hpp"

namespace mechcheck::reports {

enum class ink { plain, bold, faint, red, yellow, green };

struct terminal_style {
    bool colour = false;
    bool verbose = false;

    std::string paint(ink, const std::string& text) const;
};

ink ink_of(status);

// Columns as wide as their contents. Cells are made printable.
class text_table {
public:
    struct cell {
        std::string text;
        ink colour = ink::plain;
    };

    // One letter for each column: 'l' or 'r'.
    explicit text_table(std::string alignment): alignment_(std::move(alignment)) {}

    void add(std::vector<cell> row);
    void add_header(const std::vector<std::string>& titles);
    std::string render(const terminal_style&, std::size_t indent = 2) const;

private:
    std::string alignment_;
    std::vector<std::vector<cell>> rows_;
};

// A heading such as "FAIL  hh  ion.weight", with the lines of `body` indented below it.
std::string render_block(const terminal_style&, ink, const std::string& verdict, const std::string& title, const std::string& body);

std::string render_header(const terminal_style&, const run_header&);

// "x.so: 17 mechanisms, for Arbor 0.11, 0.12"
std::string describe_catalogue(const catalogue_report&);

} // namespace mechcheck::reports
