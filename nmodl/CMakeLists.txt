add_library(mechcheck_nmodl STATIC)
add_rooms(mechcheck_nmodl ALONE evaluation/solvers.cpp)
target_link_libraries(mechcheck_nmodl PUBLIC mechcheck_abi)
set_source_files_properties(evaluation/solvers.cpp PROPERTIES COMPILE_OPTIONS "-std=c++17;-Wno-deprecated-declarations")
