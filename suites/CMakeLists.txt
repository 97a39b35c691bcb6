file(GLOB_RECURSE sources CONFIGURE_DEPENDS *.cpp)
add_library(mechcheck_suites STATIC ${sources})
target_link_libraries(mechcheck_suites PUBLIC mechcheck_abi mechcheck_sim)
