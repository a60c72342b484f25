find_package(GTest REQUIRED)
include(GoogleTest)

add_library(test_support OBJECT support/files.cpp support/engine_runner.cpp support/watched_calls.cpp)
target_include_directories(test_support PUBLIC .)
target_link_libraries(test_support PUBLIC squaresort_internals GTest::gtest_main GTest::gmock fmt::fmt)
target_compile_definitions(test_support PUBLIC
  SOURCE_DIR="${PROJECT_SOURCE_DIR}" TEST_WORK_DIR="${CMAKE_CURRENT_BINARY_DIR}/work")
squaresort_warnings(test_support)
# Tests spend their time in the library, so optimising them fully would only slow the build.
target_compile_options(test_support PUBLIC $<$<CONFIG:Release>:-O1>)

function(squaresort_tests name)
  file(GLOB sources CONFIGURE_DEPENDS ${ARGN})
  add_executable(${name} ${sources})
  target_link_libraries(${name} PRIVATE test_support)
  set_target_properties(${name} PROPERTIES UNITY_BUILD ON UNITY_BUILD_BATCH_SIZE 6)
  squaresort_warnings(${name})
  gtest_discover_tests(${name} DISCOVERY_MODE PRE_TEST PROPERTIES TIMEOUT 1500)
endfunction()

set(api_tests api/arrow_test.cpp api/sort_in_memory_test.cpp api/string_sorter_test.cpp)
if(TARGET squaresort::stxxl)
  set(api_tests api/*.cpp)
endif()
squaresort_tests(library_tests ${api_tests} config/*.cpp engine/*.cpp formats/*.cpp io/*.cpp job/*.cpp
                 records/*.cpp support/refused_locks.cpp)
find_package(ZLIB REQUIRED)
target_link_libraries(library_tests PRIVATE ZLIB::ZLIB squaresort::hwy $<TARGET_NAME_IF_EXISTS:squaresort>)
add_subdirectory(host)

# For tests/aarch64.sh, which then need not compile the others.
add_executable(kernel_tests EXCLUDE_FROM_ALL formats/codecs_test.cpp records/guard_pages_test.cpp)
target_link_libraries(kernel_tests PRIVATE test_support ZLIB::ZLIB squaresort::hwy)
squaresort_warnings(kernel_tests)

if(SQUARESORT_BUILD_APPS)
  squaresort_tests(app_tests apps/*.cpp)
  target_link_libraries(app_tests PRIVATE squaresort_common squaresort_commands)
  target_compile_definitions(app_tests PRIVATE PROGRAM_DIR="${PROJECT_BINARY_DIR}/bin")
  foreach(program squaresort_cli sqsort squaresort_bench squaresort_mpi
                  suffix_array_squaresort suffix_array_stxxl)
    if(TARGET ${program})
      add_dependencies(app_tests ${program})
    endif()
  endforeach()

  # These compare the program with Python's csv module, NumPy and the codecs' own programs, and
  # the manual with the program.
  find_program(SQUARESORT_PYTHON python3 HINTS ${CMAKE_FIND_ROOT_PATH} /usr PATH_SUFFIXES bin REQUIRED)
  file(GLOB scripts CONFIGURE_DEPENDS formats/*_test.py manual/*_test.py)
  add_test(NAME layers COMMAND ${SQUARESORT_PYTHON} -B ${CMAKE_CURRENT_SOURCE_DIR}/layers_test.py)
  foreach(script ${scripts})
    get_filename_component(name ${script} NAME_WE)
    file(RELATIVE_PATH folder ${CMAKE_CURRENT_SOURCE_DIR} ${script})
    get_filename_component(folder ${folder} DIRECTORY)
    add_test(NAME ${folder}.${name} COMMAND ${SQUARESORT_PYTHON} -B ${script})
    set_tests_properties(${folder}.${name} PROPERTIES TIMEOUT 1500 ENVIRONMENT
      "PYTHONPATH=${CMAKE_CURRENT_SOURCE_DIR}/formats;PROGRAM_DIR=${PROJECT_BINARY_DIR}/bin;TEST_WORK_DIR=${CMAKE_CURRENT_BINARY_DIR}/work")
  endforeach()

  if(TARGET squaresort::stxxl)
    add_test(NAME installed_package
             COMMAND ${CMAKE_CURRENT_SOURCE_DIR}/package/check.sh ${PROJECT_BINARY_DIR})
  endif()
endif()
