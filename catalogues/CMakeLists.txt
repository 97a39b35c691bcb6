# The program links the bundled mechanisms in, so it never has to find a file.
add_library(mechcheck_reference STATIC reference/cpu.cpp)
target_link_libraries(mechcheck_reference PRIVATE mechcheck_highway)

add_catalogue(reference lib/mechcheck reference/export.cpp)
target_link_libraries(reference-catalogue PRIVATE mechcheck_reference)

if(MECHCHECK_TESTS)
  add_subdirectory(faulty)
endif()
