# Builds with the compiler and the libraries of the conda environment into which this file is copied.
set(environment ${CMAKE_CURRENT_LIST_DIR})
if(NOT CMAKE_CXX_COMPILER)
  set(CMAKE_CXX_COMPILER ${environment}/bin/g++)
endif()
set(CMAKE_PREFIX_PATH ${environment})
set(CMAKE_FIND_ROOT_PATH ${environment})
foreach(kind INCLUDE LIBRARY PACKAGE)
  set(CMAKE_FIND_ROOT_PATH_MODE_${kind} ONLY)
endforeach()
set(CMAKE_EXE_LINKER_FLAGS_INIT "\"-L${environment}/lib\" \"-Wl,-rpath,${environment}/lib\"")
# The system's MPI was built for another C library.
set(CMAKE_DISABLE_FIND_PACKAGE_MPI ON)
