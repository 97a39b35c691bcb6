file(GLOB_RECURSE sources CONFIGURE_DEPENDS *.cpp)
add_library(mechcheck_reports STATIC ${sources})
compile_in_batches(mechcheck_reports 12)
target_compile_options(mechcheck_reports PRIVATE -O1) # nothing here is hot, and it builds faster
target_link_libraries(mechcheck_reports PUBLIC mechcheck_benches mechcheck_suites PRIVATE pugixml::pugixml)
