file(GLOB_RECURSE sources CONFIGURE_DEPENDS *.cpp)
add_library(mechcheck_abi STATIC ${sources})
compile_in_batches(mechcheck_abi 100)
target_include_directories(mechcheck_abi SYSTEM PUBLIC "${RANDOM123_INCLUDE_DIR}")
target_link_libraries(mechcheck_abi
  PUBLIC fmt::fmt nlohmann_json::nlohmann_json ${CMAKE_DL_LIBS} mechcheck_cuda
  PRIVATE Boost::context)
