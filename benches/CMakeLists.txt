file(GLOB sources CONFIGURE_DEPENDS *.cpp)
add_library(mechcheck_benches STATIC ${sources})
compile_in_batches(mechcheck_benches 100)
target_link_libraries(mechcheck_benches PUBLIC mechcheck_abi mechcheck_sim benchmark::benchmark)

if(MECHCHECK_TESTS)
  add_executable(simulator-benchmarks project/simulator.cpp)
  target_link_libraries(simulator-benchmarks PRIVATE mechcheck_benches mechcheck_reference)
endif()
