add_library(mechcheck_reports STATIC)
add_rooms(mechcheck_reports)
target_link_libraries(mechcheck_reports PUBLIC mechcheck_benches mechcheck_suites PRIVATE pugixml::pugixml)

embed_files(mechcheck_reports html/assets.hpp.in html/style.css html/script.js)
