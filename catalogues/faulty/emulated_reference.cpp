// The bundled catalogue with its GPU kernels built for emulation. It has no fault.

#include "catalogues/reference/catalogue.hpp"

extern "C" [[gnu::visibility("default")]] const void* get_catalogue(int* count) {
    const auto records = mechcheck::reference::emulated_records();
    *count = static_cast<int>(records.size());
    return records.data();
}
