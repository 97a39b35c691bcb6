file(GLOB_RECURSE sources CONFIGURE_DEPENDS *.cpp)
list(REMOVE_ITEM sources "${CMAKE_CURRENT_SOURCE_DIR}/main.cpp")
add_library(mechcheck_harness STATIC ${sources})
compile_in_batches(mechcheck_harness 12)
target_compile_options(mechcheck_harness PRIVATE -O1) # nothing here is hot, and it builds faster
set_source_files_properties(machine.cpp PROPERTIES COMPILE_DEFINITIONS MECHCHECK_VERSION="${PROJECT_VERSION}")
target_link_libraries(mechcheck_harness PUBLIC mechcheck_reports mechcheck_reference PRIVATE Boost::program_options)

foreach(file ../abi/emulation/hooks.hpp ../abi/emulation/cuda.hpp ../abi/emulation/arbor_gpu.hpp python_worker.py)
  cmake_path(GET file STEM variable)
  file(READ ${file} ${variable})
  set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS ${file})
endforeach()
configure_file(embedded_files.hpp.in generated/embedded_files.hpp @ONLY)
target_include_directories(mechcheck_harness PRIVATE "${CMAKE_CURRENT_BINARY_DIR}/generated")

add_executable(mechcheck main.cpp)
target_link_libraries(mechcheck PRIVATE mechcheck_harness)
