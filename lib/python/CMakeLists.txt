# The module squaresort._core. From the top folder it has the core built in. As a project of its
# own, it links an installed core, which must be from the same source.
cmake_minimum_required(VERSION 3.22...4.0)
if(NOT TARGET squaresort::core)
  project(squaresort_python LANGUAGES CXX)
  find_package(squaresort ${SKBUILD_PROJECT_VERSION} EXACT REQUIRED)
  include(../../config/cmake/warnings.cmake)
endif()

find_package(Python 3.10 REQUIRED COMPONENTS Interpreter Development.Module)
execute_process(COMMAND ${Python_EXECUTABLE} -m nanobind --cmake_dir
                OUTPUT_VARIABLE nanobind_hint OUTPUT_STRIP_TRAILING_WHITESPACE ERROR_QUIET)
find_package(nanobind CONFIG REQUIRED HINTS ${nanobind_hint} NO_CMAKE_FIND_ROOT_PATH)

file(GLOB sources CONFIGURE_DEPENDS src/*.cpp)
nanobind_add_module(squaresort_python NB_SUPPRESS_WARNINGS ${sources})
set_target_properties(nanobind-static PROPERTIES UNITY_BUILD OFF)
set_target_properties(squaresort_python PROPERTIES
  OUTPUT_NAME _core UNITY_BUILD ON INSTALL_RPATH_USE_LINK_PATH ON)
target_compile_features(squaresort_python PRIVATE cxx_std_20)
target_include_directories(squaresort_python PRIVATE ../src)
target_link_libraries(squaresort_python PRIVATE squaresort::core)
# Another module may bring another version of the core.
target_link_options(squaresort_python PRIVATE LINKER:--exclude-libs,ALL)
squaresort_warnings(squaresort_python)
install(TARGETS squaresort_python LIBRARY DESTINATION squaresort COMPONENT python EXCLUDE_FROM_ALL)
