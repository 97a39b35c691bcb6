#pragma once

// Marks a function that runs on the host and on a device.
#ifdef __CUDACC__
#define MECHCHECK_PORTABLE __host__ __device__
#else
#define MECHCHECK_PORTABLE
#endif
