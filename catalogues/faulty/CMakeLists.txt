add_library(mechcheck_planted OBJECT planted.cpp)

add_catalogue(faulty lib/tests export.cpp metadata.cpp runtime.cpp arrays.cpp events.cpp numerical.cpp)
add_catalogue(faulty-legacy lib/tests legacy.cpp)
add_catalogue(faulty-whole lib/tests whole.cpp)
foreach(name faulty faulty-legacy faulty-whole)
  target_link_libraries(${name}-catalogue PRIVATE mechcheck_planted)
endforeach()

add_catalogue(slowed lib/tests slowed.cpp)
target_link_libraries(slowed-catalogue PRIVATE mechcheck_reference)
