add_executable(unit-tests)
add_rooms(unit-tests GLOB *_test.cpp)
optimise_only(unit-tests -Og)
target_link_libraries(unit-tests PRIVATE mechcheck_harness mechcheck_compression pugixml::pugixml GTest::gtest_main)
add_test(NAME unit-tests COMMAND unit-tests)

add_executable(simulator-benchmarks measure/simulator_benchmarks.cpp)
optimise_only(simulator-benchmarks -O1)
target_link_libraries(simulator-benchmarks PRIVATE mechcheck_benches mechcheck_reference)

add_executable(protocol-samples helpers/protocol_samples.cpp)
optimise_only(protocol-samples -Og)
target_link_libraries(protocol-samples PRIVATE mechcheck_harness)

# `scripts/measure` links these with libFuzzer. This target only tells the linter their flags.
add_library(fuzz-entries OBJECT EXCLUDE_FROM_ALL nmodl/fuzz_nmodl.cpp abi/fuzz_ptx.cpp)
target_link_libraries(fuzz-entries PRIVATE mechcheck_nmodl)
