add_library(mechcheck_suites STATIC)
add_rooms(mechcheck_suites)
optimise_only(mechcheck_suites -O1)
target_link_libraries(mechcheck_suites PUBLIC mechcheck_sim)
