set(readers nmodl/*.cpp model_files/*.cpp)
add_library(mechcheck_readers OBJECT)
add_rooms(mechcheck_readers GLOB ${readers} ALONE nmodl/solvers.cpp)
optimise_only(mechcheck_readers -O1)
target_link_libraries(mechcheck_readers PUBLIC mechcheck_abi)
set_source_files_properties(nmodl/solvers.cpp PROPERTIES COMPILE_OPTIONS "-std=c++17;-Wno-deprecated-declarations")

add_library(mechcheck_sim STATIC $<TARGET_OBJECTS:mechcheck_readers>)
add_rooms(mechcheck_sim WITHOUT ${readers} ALONE cable/hines.cpp) # which includes itself
target_link_libraries(mechcheck_sim PUBLIC mechcheck_abi Threads::Threads PRIVATE mechcheck_highway)

if(with_cuda)
  target_sources(mechcheck_sim PRIVATE gpu/step_kernels.cu)
endif()
