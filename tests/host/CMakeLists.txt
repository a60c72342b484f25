# The tests of a host program. The main project builds them as C++11. For run.sh this is a project
# of its own, which builds them in every way against an installed core.
cmake_minimum_required(VERSION 3.22)

# After the name come the standard, and then STXXL's targets, if it is to have one.
function(host_tests name standard)
  if(ARGN)
    file(GLOB sources CONFIGURE_DEPENDS *_test.cpp ../support/refused_locks.cpp)
  else()
    set(sources sorter_test.cpp)
  endif()
  add_executable(${name} ${sources} faults.cpp)
  set_target_properties(${name} PROPERTIES CXX_STANDARD ${standard} CXX_EXTENSIONS OFF
                        UNITY_BUILD ON UNITY_BUILD_BATCH_SIZE 0)
  set_source_files_properties(faults.cpp ../support/refused_locks.cpp
                              PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON)
  target_include_directories(${name} PRIVATE ..)
  target_compile_options(${name} PRIVATE $<$<CONFIG:Release>:-O1>)
  target_link_libraries(${name} PRIVATE squaresort::core GTest::gtest_main GTest::gmock ${ARGN})
  if(NOT ARGN)
    target_compile_definitions(${name} PRIVATE SQUARESORT_NO_STXXL)
  endif()
  squaresort_warnings(${name})
  gtest_discover_tests(${name} TEST_PREFIX ${name}. DISCOVERY_MODE PRE_TEST PROPERTIES TIMEOUT 300)
endfunction()

if(NOT CMAKE_SOURCE_DIR STREQUAL CMAKE_CURRENT_SOURCE_DIR)
  if(TARGET squaresort::stxxl)
    host_tests(cxx11 11 squaresort::stxxl OpenMP::OpenMP_CXX)
  else()
    host_tests(no_stxxl 11)
  endif()
  return()
endif()

project(host_tests LANGUAGES CXX)
find_package(squaresort REQUIRED)
find_package(GTest REQUIRED)
include(GoogleTest)
include(../../config/cmake/warnings.cmake)
enable_testing()

if(STXXL_DIR)
  # That on foxxll refers to targets which it does not load.
  file(GLOB_RECURSE targets ${STXXL_DIR}/foxxll-targets.cmake)
  list(FILTER targets EXCLUDE REGEX /CMakeFiles/)
  if(targets)
    include(${targets})
  endif()
  find_package(STXXL REQUIRED CONFIG)
  separate_arguments(flags NATIVE_COMMAND "${STXXL_CXX_FLAGS}")
  list(FILTER flags EXCLUDE REGEX "^-std=")
  add_library(host_stxxl INTERFACE IMPORTED)
  target_include_directories(host_stxxl INTERFACE ${STXXL_INCLUDE_DIRS})
  target_compile_options(host_stxxl INTERFACE ${flags})
  target_link_libraries(host_stxxl INTERFACE ${STXXL_LIBRARIES} ${flags})
else()
  add_library(host_stxxl INTERFACE IMPORTED)
  target_link_libraries(host_stxxl INTERFACE squaresort::stxxl OpenMP::OpenMP_CXX)
endif()

foreach(standard ${STANDARDS})
  host_tests(cxx${standard} ${standard} host_stxxl)
endforeach()

list(GET STANDARDS 0 oldest)
host_tests(public_calls ${oldest} host_stxxl)
target_compile_definitions(public_calls PRIVATE SQUARESORT_PUBLIC_STXXL)

host_tests(no_stxxl 11)

# Built only by name, as host-bench-11 and so on.
foreach(standard ${STANDARDS})
  add_executable(host-bench-${standard} EXCLUDE_FROM_ALL ../../apps/bench/tools/host_bench.cpp)
  set_target_properties(host-bench-${standard} PROPERTIES CXX_STANDARD ${standard})
  target_link_libraries(host-bench-${standard} PRIVATE squaresort::core host_stxxl)
endforeach()
