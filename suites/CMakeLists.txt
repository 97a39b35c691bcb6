# Each file of rules is compiled by itself, so that an edit to one is built in seconds.
add_library(mechcheck_rules OBJECT)
add_rooms(mechcheck_rules GLOB rules/*.cpp ALONE rules/*.cpp)
target_precompile_headers(mechcheck_rules PRIVATE <fmt/format.h> rules/groups.hpp clamp/contracts.hpp)
target_link_libraries(mechcheck_rules PUBLIC mechcheck_nmodl mechcheck_sim)

add_library(mechcheck_suites STATIC $<TARGET_OBJECTS:mechcheck_rules>)
add_rooms(mechcheck_suites WITHOUT rules/*.cpp)
target_link_libraries(mechcheck_suites PUBLIC mechcheck_nmodl mechcheck_sim)

file(GLOB_RECURSE files CONFIGURE_DEPENDS RELATIVE "${CMAKE_CURRENT_SOURCE_DIR}/rules/examples" rules/examples/*)
foreach(file IN LISTS files)
  set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS rules/examples/${file})
  file(READ rules/examples/${file} text)
  string(REGEX REPLACE "^([^/]*)/(.*)" "\"\\1\", \"\\2\"" key ${file})
  string(APPEND examples "\n{${key}, R\"example(${text})example\"},")
endforeach()
configure_file(rules/examples.cpp.in examples.cpp @ONLY)
target_sources(mechcheck_suites PRIVATE "${CMAKE_CURRENT_BINARY_DIR}/examples.cpp")
