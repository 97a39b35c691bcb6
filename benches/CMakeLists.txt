file(GLOB sources CONFIGURE_DEPENDS *.cpp)
add_library(mechcheck_benches STATIC ${sources})
target_link_libraries(mechcheck_benches PUBLIC mechcheck_abi mechcheck_sim benchmark::benchmark)

if(MECHCHECK_TESTS)
  add_executable(simulator-benchmarks project/simulator.cpp)
  target_link_libraries(simulator-benchmarks PRIVATE mechcheck_benches mechcheck_reference)
endif()
