file(GLOB_RECURSE sources CONFIGURE_DEPENDS *.cpp)
add_library(mechcheck_sim STATIC ${sources})
target_link_libraries(mechcheck_sim PUBLIC mechcheck_abi Threads::Threads PRIVATE mechcheck_highway)
set_source_files_properties(nmodl/solvers.cpp PROPERTIES COMPILE_OPTIONS "-std=c++17;-Wno-deprecated-declarations")
