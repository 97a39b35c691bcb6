add_library(mechcheck_abi STATIC)
add_rooms(mechcheck_abi ALONE gpu/cuda_device.cpp) # all else is the same without CUDA
target_include_directories(mechcheck_abi SYSTEM PUBLIC "${RANDOM123_INCLUDE_DIR}")
target_link_libraries(mechcheck_abi PUBLIC mechcheck_support ${CMAKE_DL_LIBS} mechcheck_cuda
  PRIVATE Boost::context mechcheck_compression)
