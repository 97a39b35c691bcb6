#include "reference_sim/gpu/step_kernels.hpp"

namespace mechcheck::sim::gpu {

template <typename Kernel>
__global__ void run(Kernel kernel, int threads) {
    const auto thread = static_cast<int>(blockIdx.x * blockDim.x + threadIdx.x);
    if (thread < threads) kernel(thread);
}

template <typename Kernel>
const void* cuda_entry() {
    return reinterpret_cast<const void*>(&run<Kernel>);
}

template const void* cuda_entry<fill>();
template const void* cuda_entry<copy>();
template const void* cuda_entry<stimulate>();
template const void* cuda_entry<solve_tree>();
template const void* cuda_entry<draw>();
template const void* cuda_entry<detect>();
template const void* cuda_entry<read_probes>();

} // namespace mechcheck::sim::gpu
