add_library(mechcheck_reports STATIC)
add_rooms(mechcheck_reports ALONE simulation/trace_csv.cpp)
optimise_only(mechcheck_reports -Og)
set_source_files_properties(simulation/trace_csv.cpp PROPERTIES COMPILE_OPTIONS $<$<CONFIG:Release>:-O2>) # it is hot
target_link_libraries(mechcheck_reports PUBLIC mechcheck_benches mechcheck_suites PRIVATE pugixml::pugixml)

embed_files(mechcheck_reports html/assets.hpp.in html/style.css html/script.js)
