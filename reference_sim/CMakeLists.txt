add_library(mechcheck_sim STATIC)
add_rooms(mechcheck_sim ALONE cable/hines.cpp) # which includes itself
target_link_libraries(mechcheck_sim PUBLIC mechcheck_abi Threads::Threads PRIVATE mechcheck_highway)

if(with_cuda)
  target_sources(mechcheck_sim PRIVATE gpu/step_kernels.cu)
endif()
