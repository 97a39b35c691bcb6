cmake_minimum_required(VERSION 3.22)
project(mechcheck VERSION 0.1.0 LANGUAGES CXX DESCRIPTION "Checks, times and compares Arbor mechanism catalogues")

option(MECHCHECK_TESTS "Build the tests, the planted faults and the benchmarks" OFF)
option(MECHCHECK_UNITY "Compile files in batches, which halves the time of a full build" ON)
option(MECHCHECK_WERROR "Treat compiler warnings as errors" OFF)

include(cmake/settings.cmake)
include(cmake/dependencies.cmake)
include(cmake/cuda.cmake)

add_subdirectory(abi)
add_subdirectory(catalogues)
add_subdirectory(reference_sim)
add_subdirectory(suites)
add_subdirectory(benches)
add_subdirectory(reports)
add_subdirectory(harness)
if(MECHCHECK_TESTS)
  enable_testing()
  add_subdirectory(tests)
endif()

include(cmake/install.cmake)
