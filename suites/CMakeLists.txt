file(GLOB_RECURSE sources CONFIGURE_DEPENDS *.cpp)
add_library(mechcheck_suites STATIC ${sources})
compile_in_batches(mechcheck_suites 12)
target_link_libraries(mechcheck_suites PUBLIC mechcheck_abi mechcheck_sim)
