find_package(GTest REQUIRED)

file(GLOB_RECURSE sources CONFIGURE_DEPENDS *_test.cpp)
add_executable(unit-tests ${sources})
compile_in_batches(unit-tests 100)
target_compile_options(unit-tests PRIVATE -O0) # compiling them takes far longer than running them
target_link_libraries(unit-tests PRIVATE mechcheck_reports pugixml::pugixml GTest::gtest_main)
add_test(NAME unit-tests COMMAND unit-tests)

# `scripts/measure fuzz_nmodl` links this with libFuzzer. Here it is only compiled, for the linter to see.
add_library(fuzz-nmodl OBJECT reference_sim/fuzz_nmodl.cpp)
target_compile_options(fuzz-nmodl PRIVATE -O0)
target_link_libraries(fuzz-nmodl PRIVATE mechcheck_sim)
