add_library(mechcheck_support STATIC)
add_rooms(mechcheck_support)
add_dependencies(mechcheck_support folder-order)
target_link_libraries(mechcheck_support PUBLIC fmt::fmt nlohmann_json::nlohmann_json)
