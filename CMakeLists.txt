cmake_minimum_required(VERSION 3.22)
project(mechcheck VERSION 0.1.0 LANGUAGES CXX DESCRIPTION "Checks, times and compares Arbor mechanism catalogues")

option(MECHCHECK_TESTS "Build the tests, the planted faults and the benchmarks" OFF)
option(MECHCHECK_WERROR "Treat compiler warnings as errors" OFF)
option(MECHCHECK_RULES_APART "Compile each file of rules by itself, so that an edit to one is built in seconds" OFF)
set(MECHCHECK_UNITY ON CACHE STRING
  "What is compiled as one: ON for each folder, the fastest full build; ROOMS for each subfolder; OFF for each file")

include(cmake/settings.cmake)
include(cmake/dependencies.cmake)
include(cmake/cuda.cmake)
include(cmake/folders.cmake)

# The later folders take longest to compile, so they start first.
set(folders ${MECHCHECK_FOLDERS})
list(REVERSE folders)
foreach(folder IN LISTS folders)
  add_subdirectory(${folder})
endforeach()
if(MECHCHECK_TESTS)
  enable_testing()
  add_subdirectory(tests)
endif()

include(cmake/install.cmake)
