file(GLOB_RECURSE sources CONFIGURE_DEPENDS *.cpp)
add_library(mechcheck_reports STATIC ${sources})
target_link_libraries(mechcheck_reports PUBLIC mechcheck_benches mechcheck_suites PRIVATE pugixml::pugixml)
