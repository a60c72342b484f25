cmake_minimum_required(VERSION 3.22...4.0)
project(squaresort VERSION 0.2.0 LANGUAGES CXX
        DESCRIPTION "An external-memory sorter for stxxl::vector, records and text")

option(SQUARESORT_BUILD_APPS "Build the programs" ${PROJECT_IS_TOP_LEVEL})
option(SQUARESORT_BUILD_BENCH "Build squaresort-bench" ON)
option(SQUARESORT_BUILD_MPI "Build squaresort-mpi where MPI is found" ON)
option(SQUARESORT_SHARED "Build the core as a shared library" OFF)
option(SQUARESORT_WERROR "Treat warnings as errors" OFF)

if(PROJECT_IS_TOP_LEVEL AND NOT CMAKE_BUILD_TYPE AND NOT CMAKE_CONFIGURATION_TYPES)
  set(CMAKE_BUILD_TYPE Release CACHE STRING "The kind of build" FORCE)
endif()
set(CMAKE_CXX_EXTENSIONS OFF)
set(CMAKE_CXX_STANDARD 20)
set(CMAKE_CXX_SCAN_FOR_MODULES OFF)
# Users build the same translation units as the tests do, which is also the fastest way.
if(NOT DEFINED CMAKE_UNITY_BUILD)
  set(CMAKE_UNITY_BUILD ON)
  set(CMAKE_UNITY_BUILD_BATCH_SIZE 12)
endif()

include(GNUInstallDirs)
include(config/cmake/dependencies.cmake)
include(config/cmake/warnings.cmake)

add_subdirectory(lib)
if(SQUARESORT_BUILD_APPS)
  add_subdirectory(apps)
  if(TARGET squaresort::stxxl)
    add_subdirectory(examples)
  endif()
endif()

if(PROJECT_IS_TOP_LEVEL)
  include(config/cmake/packaging.cmake)
  option(BUILD_TESTING "Build the tests" ON)
  if(BUILD_TESTING)
    enable_testing()
    add_subdirectory(tests)
  endif()
endif()

include(config/cmake/summary.cmake)
