find_package(nlohmann_json 3.11 REQUIRED CONFIG) # Headers only, so users do not need it.

file(GLOB_RECURSE sources CONFIGURE_DEPENDS src/*.cpp)
add_library(squaresort STATIC ${sources})
add_library(squaresort::squaresort ALIAS squaresort)
set_target_properties(squaresort PROPERTIES POSITION_INDEPENDENT_CODE ON)
target_compile_features(squaresort PUBLIC cxx_std_20)
target_compile_options(squaresort PRIVATE -fno-semantic-interposition)
target_include_directories(squaresort PUBLIC
  $<BUILD_INTERFACE:${CMAKE_CURRENT_SOURCE_DIR}/include>
  $<INSTALL_INTERFACE:${CMAKE_INSTALL_INCLUDEDIR}>)
target_include_directories(squaresort PRIVATE src)
set_source_files_properties(src/records/simd_kernels.cpp src/records/delta_packing.cpp
  src/records/bit_shuffle.cpp src/records/rank_kernels.cpp src/support/byte_marks.cpp src/job/tally.cpp
  PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON)
target_link_libraries(squaresort
  PUBLIC squaresort::stxxl OpenMP::OpenMP_CXX Threads::Threads
  PRIVATE squaresort::hwy_contrib squaresort::hwy squaresort::xxhash squaresort::lz4
          squaresort::deflate squaresort::isal squaresort::zstd squaresort::lzma squaresort::bz2
          squaresort::utf8proc squaresort::md squaresort::z squaresort::acl
          Boost::program_options fmt::fmt
          $<BUILD_INTERFACE:nlohmann_json::nlohmann_json>)
squaresort_warnings(squaresort)

# The library with its private headers, for the programs and tests of this tree.
add_library(squaresort_internals INTERFACE)
target_include_directories(squaresort_internals INTERFACE src)
target_link_libraries(squaresort_internals INTERFACE squaresort)
