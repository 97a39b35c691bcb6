# The top-level folders. Each may use only those before it.
set(MECHCHECK_FOLDERS support abi nmodl catalogues reference_sim suites benches reports harness)

add_custom_target(folder-order
  COMMAND "${CMAKE_COMMAND}" "-DROOT=${PROJECT_SOURCE_DIR}" "-DFOLDERS=${MECHCHECK_FOLDERS}"
          -P "${PROJECT_SOURCE_DIR}/cmake/check-folder-order.cmake"
  VERBATIM)

# add_rooms(<target> [GLOB <pattern>...] [WITHOUT <pattern>...] [ALONE <pattern>...]) gives a target the C++ files below
# the current folder. Half of the compiler's time would go into the same headers and templates, so they are one
# translation unit, and names in anonymous namespaces must be unique within it. Files that match ALONE stay apart.
function(add_rooms target)
  cmake_parse_arguments(PARSE_ARGV 1 given "" "" "GLOB;ALONE;WITHOUT")
  if(NOT given_GLOB)
    set(given_GLOB *.cpp)
  endif()
  file(GLOB_RECURSE files CONFIGURE_DEPENDS RELATIVE "${CMAKE_CURRENT_SOURCE_DIR}" ${given_GLOB})
  if(given_WITHOUT)
    file(GLOB_RECURSE others RELATIVE "${CMAKE_CURRENT_SOURCE_DIR}" ${given_WITHOUT})
    list(REMOVE_ITEM files ${others})
  endif()
  if(given_ALONE)
    file(GLOB_RECURSE given_ALONE RELATIVE "${CMAKE_CURRENT_SOURCE_DIR}" ${given_ALONE})
  endif()
  file(RELATIVE_PATH folder "${PROJECT_SOURCE_DIR}" "${CMAKE_CURRENT_SOURCE_DIR}")
  set(units)
  foreach(file IN LISTS files)
    if(NOT MECHCHECK_UNITY OR file IN_LIST given_ALONE)
      target_sources(${target} PRIVATE ${file})
      continue()
    endif()
    set(unit ${target})
    if(MECHCHECK_UNITY STREQUAL ROOMS)
      cmake_path(GET file PARENT_PATH room)
      string(APPEND unit /${room})
    endif()
    string(MAKE_C_IDENTIFIER ${unit} unit)
    list(APPEND units ${unit})
    string(APPEND includes_${unit} "#include \"${folder}/${file}\"\n")
  endforeach()
  list(REMOVE_DUPLICATES units)
  foreach(unit IN LISTS units)
    file(CONFIGURE OUTPUT ${unit}.cxx CONTENT "${includes_${unit}}" @ONLY)
    target_sources(${target} PRIVATE "${CMAKE_CURRENT_BINARY_DIR}/${unit}.cxx")
  endforeach()
endfunction()

# embed_files(<target> <header.in> <file>...) fills @<stem>@ in the header with each file's text.
function(embed_files target header)
  foreach(file IN LISTS ARGN)
    cmake_path(GET file STEM variable)
    file(READ ${file} ${variable})
    set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS ${file})
  endforeach()
  cmake_path(GET header STEM LAST_ONLY name)
  configure_file(${header} generated/${name} @ONLY)
  target_include_directories(${target} PRIVATE "${CMAKE_CURRENT_BINARY_DIR}/generated")
endfunction()
