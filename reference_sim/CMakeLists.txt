file(GLOB_RECURSE sources CONFIGURE_DEPENDS *.cpp)
add_library(mechcheck_sim STATIC ${sources})
compile_in_batches(mechcheck_sim 12)
target_link_libraries(mechcheck_sim PUBLIC mechcheck_abi Threads::Threads PRIVATE mechcheck_highway)
set_source_files_properties(nmodl/solvers.cpp PROPERTIES COMPILE_OPTIONS "-std=c++17;-Wno-deprecated-declarations")
set_source_files_properties(cable/hines.cpp PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON) # it includes itself

if(with_cuda)
  target_sources(mechcheck_sim PRIVATE gpu/step_kernels.cu)
endif()
