// The GPU interfaces. nvcc compiles this file for a device, and emulated_gpu.cpp for the emulated one.

#include <cstdio>
#include <cstdlib>
#include <vector>

#include "catalogues/reference/backends.hpp"
#include "catalogues/reference/declaration.hpp"

#ifdef __CUDACC__
#define GPU_NAMESPACE cuda
#define KERNEL __device__ __forceinline__
#else
#define GPU_NAMESPACE emulated
#define KERNEL inline
#endif

namespace mechcheck::reference::GPU_NAMESPACE {

#ifdef __CUDACC__
// The ABI has no way to report a failed launch, and carrying on would give wrong results silently.
template <typename Kernel, typename... Arguments>
void launch(unsigned blocks, unsigned threads, Kernel kernel, Arguments... arguments) {
    kernel<<<blocks, threads>>>(arguments...);
    if (const auto status = cudaGetLastError(); status != cudaSuccess) {
        std::fprintf(stderr, "cannot launch a bundled mechanism's kernel: %s\n", cudaGetErrorString(status));
        std::abort();
    }
}
#else
using emulation::launch;
#endif

KERNEL double min(double a, double b) { return b < a ? b : a; }
KERNEL double max(double a, double b) { return b > a ? b : a; }
KERNEL double abs(double x) { return fabs(x); }

// clang-format off
#include "catalogues/reference/scalar_lanes.inl"
#include "catalogues/reference/equations/all.inl"
// clang-format on

struct atomic_add {
    KERNEL void operator()(double* total, double value) const { atomicAdd(total, value); }
};

using thread_site = site<scalar_lanes<atomic_add>>;

constexpr unsigned block_size = 128;

KERNEL int thread_number() { return static_cast<int>(blockIdx.x * blockDim.x + threadIdx.x); }

template <typename M, phase Phase>
__global__ void run_instances(c::ppack_0_9 pack) {
    if (const int k = thread_number(); k < static_cast<int>(pack.width))
        run_phase<M, Phase>(thread_site{pack, {k}, M::kind == c::density});
}

// Events come sorted by instance. The thread of an instance's first event applies them all, in order.
template <typename M>
__global__ void run_events(c::ppack_0_9 pack, c::stream_0_9 stream) {
    if (thread_number() >= stream.end - stream.begin) return;
    const auto* event = stream.begin + thread_number();
    const auto instance = event->instance;
    if (event != stream.begin && event[-1].instance == instance) return;
    for (; event != stream.end && event->instance == instance; ++event)
        M::on_event(thread_site{pack, {static_cast<int>(instance)}, false}, event->weight);
}

template <typename M>
__global__ void run_spikes(c::ppack_0_9 pack) {
    if (const int k = thread_number(); k < static_cast<int>(pack.width))
        react_to_spikes<M>(thread_site{pack, {k}, false}, k);
}

template <typename Kernel, typename... Arguments>
void launch_for(std::size_t items, Kernel kernel, Arguments... arguments) {
    if (items > 0)
        launch(static_cast<unsigned>((items + block_size - 1) / block_size), block_size, kernel, arguments...);
}

template <typename M, phase Phase>
void for_each_instance(c::ppack_0_9* pack) {
    if constexpr (has_phase<M, Phase, thread_site>) launch_for(pack->width, run_instances<M, Phase>, *pack);
}

template <typename M>
void apply_events(c::ppack_0_9* pack, c::stream_0_9* stream) {
    if constexpr (M::kind == c::point) launch_for(stream->end - stream->begin, run_events<M>, *pack, *stream);
}

template <typename M>
void post_event(c::ppack_0_9* pack) {
    if constexpr (M::has_post_events) launch_for(pack->width, run_spikes<M>, *pack);
}

template <typename M>
const void* gpu_interface() {
    static const c::interface_0_9 entries{c::gpu,
                                          1,
                                          sizeof(double),
                                          for_each_instance<M, phase::init>,
                                          for_each_instance<M, phase::currents>,
                                          apply_events<M>,
                                          for_each_instance<M, phase::advance>,
                                          write_no_ions,
                                          post_event<M>};
    return &entries;
}

template <typename... M>
std::vector<interface_getter> getters_of(mechanism_list<M...> /*list*/) {
    return {gpu_interface<M>...};
}

std::vector<interface_getter> interfaces() { return getters_of(all_mechanisms{}); }

} // namespace mechcheck::reference::GPU_NAMESPACE
