# The program links the bundled mechanisms in, so it never has to find a file.
add_library(mechcheck_reference STATIC reference/cpu.cpp reference/catalogue.cpp reference/emulated_gpu.cpp)
if(with_cuda)
  target_sources(mechcheck_reference PRIVATE reference/gpu.cu)
endif()
target_link_libraries(mechcheck_reference PRIVATE mechcheck_highway mechcheck_cuda)
# Otherwise a short kernel's speed depends on where the linker happens to put it.
target_compile_options(mechcheck_reference PRIVATE "$<$<COMPILE_LANGUAGE:CXX>:-falign-functions=64>")

add_catalogue(reference lib/mechcheck reference/export.cpp)
target_link_libraries(reference-catalogue PRIVATE mechcheck_reference)

if(MECHCHECK_TESTS)
  add_subdirectory(faulty)
endif()
