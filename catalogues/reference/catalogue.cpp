#include "catalogues/reference/catalogue.hpp"

#include "catalogues/reference/backends.hpp"

namespace mechcheck::reference {

std::span<const abi::c::record> records() {
#ifdef MECHCHECK_HAS_CUDA
    static const auto all = with_gpu_interfaces(cuda::interfaces());
    return all;
#else
    return cpu_records();
#endif
}

} // namespace mechcheck::reference
