# find_package(mechcheck) gives the imported program mechcheck::mechcheck and this function.
#
#   mechcheck_add_test(NAME <test> CATALOGUE <target, .so file or folder of .mod files>
#                      [SOURCE <folder>] [CONFIG <file>] [ARGS <option>...])
#
# The test writes <test>.junit.xml into the current binary directory.
include("${CMAKE_CURRENT_LIST_DIR}/mechcheck-targets.cmake")

function(mechcheck_add_test)
  cmake_parse_arguments(PARSE_ARGV 0 given "" "NAME;CATALOGUE;SOURCE;CONFIG" "ARGS")
  if(NOT given_NAME OR NOT given_CATALOGUE OR given_UNPARSED_ARGUMENTS)
    message(FATAL_ERROR "usage: mechcheck_add_test(NAME <test> CATALOGUE <catalogue> [SOURCE <folder>] [CONFIG <file>] [ARGS ...])")
  endif()
  set(catalogue "${given_CATALOGUE}")
  if(TARGET "${given_CATALOGUE}")
    set(catalogue "$<TARGET_FILE:${given_CATALOGUE}>")
  endif()
  set(options ${given_ARGS})
  if(given_SOURCE)
    list(APPEND options --source "${given_SOURCE}")
  endif()
  if(given_CONFIG)
    list(APPEND options --config "${given_CONFIG}")
  endif()
  add_test(NAME "${given_NAME}"
    COMMAND mechcheck::mechcheck check "${catalogue}" ${options} --junit "${CMAKE_CURRENT_BINARY_DIR}/${given_NAME}.junit.xml"
    WORKING_DIRECTORY "${CMAKE_CURRENT_SOURCE_DIR}")
endfunction()
