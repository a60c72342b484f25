# The module that the core loads for a Parquet job. It links Arrow's libparquet, and not the core.
cmake_minimum_required(VERSION 3.22...4.0)
project(squaresort_parquet LANGUAGES CXX)
include(../../config/cmake/warnings.cmake)

find_package(Parquet CONFIG REQUIRED)

add_library(squaresort_parquet MODULE
            src/file_model.cpp src/int96.cpp src/module.cpp src/reading.cpp src/writing.cpp)
set_target_properties(squaresort_parquet PROPERTIES
  UNITY_BUILD ON CXX_VISIBILITY_PRESET hidden INSTALL_RPATH_USE_LINK_PATH ON)
target_compile_features(squaresort_parquet PRIVATE cxx_std_20)
target_include_directories(squaresort_parquet PRIVATE ../src)
target_link_libraries(squaresort_parquet PRIVATE Parquet::parquet_shared)
squaresort_warnings(squaresort_parquet)
install(TARGETS squaresort_parquet LIBRARY DESTINATION lib)
