file(GLOB sources CONFIGURE_DEPENDS *.cpp)
add_library(mechcheck_benches STATIC ${sources})
target_link_libraries(mechcheck_benches PUBLIC mechcheck_abi mechcheck_sim)
