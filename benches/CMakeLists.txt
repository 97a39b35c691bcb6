add_library(mechcheck_benches STATIC)
add_rooms(mechcheck_benches)
optimise_only(mechcheck_benches -O1)
target_link_libraries(mechcheck_benches PUBLIC mechcheck_sim benchmark::benchmark)
