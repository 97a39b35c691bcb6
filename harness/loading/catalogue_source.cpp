#include "harness/loading/catalogue_source.hpp"

#include "catalogues/reference/catalogue.hpp"
#include "harness/python/python_host.hpp"

namespace mechcheck::harness {

abi::library catalogue_source::open(abi::library::scope where) const {
    auto library = is_script ? load_python_catalogue(path) : abi::library(file(), where, interprets_ptx);
    for (auto index: unreadable) library.avoid(index);
    return library;
}

std::vector<abi::mechanism> bundled_mechanisms(bundled_backend where) {
    const auto library = where == bundled_backend::emulated
                             ? abi::library(reference::emulated_records(), &reference::emulation_hooks())
                             : abi::library(reference::records());
    std::vector<abi::mechanism> mechanisms;
    for (std::size_t k = 0; k < library.size(); ++k) {
        mechanisms.push_back(library.load(k, abi::newest_release,
                                          where == bundled_backend::cpu ? abi::backend::cpu : abi::backend::gpu));
    }
    return mechanisms;
}

} // namespace mechcheck::harness
