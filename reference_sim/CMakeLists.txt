add_library(mechcheck_sim STATIC)
add_rooms(mechcheck_sim ALONE cable/hines.cpp nmodl/solvers.cpp) # the first includes itself
target_link_libraries(mechcheck_sim PUBLIC mechcheck_abi Threads::Threads PRIVATE mechcheck_highway)
set_source_files_properties(nmodl/solvers.cpp PROPERTIES COMPILE_OPTIONS "-std=c++17;-Wno-deprecated-declarations;$<$<CONFIG:Release>:-O1>")

if(with_cuda)
  target_sources(mechcheck_sim PRIVATE gpu/step_kernels.cu)
endif()
