# The installed package includes this file too.

# Makes the target squaresort::<name> for a library that has no usable CMake package, if it is there.
function(squaresort_import name header)
  if(TARGET squaresort::${name})
    return()
  endif()
  find_path(SQUARESORT_${name}_INCLUDE_DIR ${header} ${ARGN})
  find_library(SQUARESORT_${name}_LIBRARY ${name} ${ARGN})
  if(SQUARESORT_${name}_INCLUDE_DIR AND SQUARESORT_${name}_LIBRARY)
    add_library(squaresort::${name} UNKNOWN IMPORTED GLOBAL)
    set_target_properties(squaresort::${name} PROPERTIES
      IMPORTED_LOCATION "${SQUARESORT_${name}_LIBRARY}"
      INTERFACE_INCLUDE_DIRECTORIES "${SQUARESORT_${name}_INCLUDE_DIR}")
  endif()
endfunction()

# Makes squaresort::stxxl, for the system's STXXL, if it is there. That links only with OpenMP.
function(squaresort_import_stxxl)
  find_package(OpenMP QUIET COMPONENTS CXX)
  if(OpenMP_CXX_FOUND)
    squaresort_import(stxxl stxxl/vector)
  endif()
endfunction()
