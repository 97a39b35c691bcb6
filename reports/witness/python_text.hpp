#pragma once

// Python literals and lines. Whatever a catalogue says gets into a script only through these.

#include <string>
#include <string_view>
#include <vector>

#include "suites/witness/plan.hpp"

namespace mechcheck::reports::python {

using lines = std::vector<std::string>;

// A string in ASCII. Bytes that are not UTF-8 become the surrogates that Python uses for them in file names.
std::string text(std::string_view);

// The shortest that reads back exactly.
std::string number(double);

std::string dictionary(const single_cv::value_table&);

// "[a, b, c]", or "[a, b] * 4". It may later be wrapped between its items.
std::string list(const std::vector<std::string>& items);

std::string comment(std::string_view);

void append(lines& all, const lines& more, std::size_t indent = 0);

// The text of a file of at most `most` lines. To get there it gives up wrapping, blank lines, and at last having
// one statement a line.
std::string lay_out(lines, std::size_t most);

} // namespace mechcheck::reports::python
