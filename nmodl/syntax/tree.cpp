#include "nmodl/syntax/tree.hpp"

#include <algorithm>

namespace mechcheck::nmodl {

void refuse(const std::string& file_name, int line, const std::string& cause, blame whose) {
    throw source_error(file_name + ':' + std::to_string(line) + ": " + cause, line, whose);
}

const block* source::find(block::type what) const {
    const auto found = std::ranges::find(blocks, what, &block::what);
    return found == blocks.end() ? nullptr : &*found;
}

} // namespace mechcheck::nmodl
