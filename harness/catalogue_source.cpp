#include "harness/catalogue_source.hpp"

#include "catalogues/reference/catalogue.hpp"

namespace mechcheck::harness {

abi::library catalogue_source::open() const { return path.empty() ? abi::library(reference::records()) : abi::library(path); }

std::vector<abi::mechanism> bundled_mechanisms() {
    const auto library = catalogue_source{}.open();
    std::vector<abi::mechanism> mechanisms;
    for (std::size_t k = 0; k < library.size(); ++k) mechanisms.push_back(library.load(k, abi::newest_release));
    return mechanisms;
}

} // namespace mechcheck::harness
