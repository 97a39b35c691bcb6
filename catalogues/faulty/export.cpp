#include <mutex>

#include "catalogues/faulty/planted.hpp"

extern "C" [[gnu::visibility("default")]] const void* get_catalogue(int* count) {
    static std::once_flag planted;
    std::call_once(planted, mechcheck::faulty::plant_all);
    return mechcheck::faulty::harvest(count);
}
