file(GLOB_RECURSE sources CONFIGURE_DEPENDS src/*.cpp)
if(NOT with_config_files)
  list(FILTER sources EXCLUDE REGEX "/src/(config/[^/]*|host/configure.cpp)$")
endif()
if(lacking_for_file_jobs)
  file(GLOB_RECURSE for_files src/cluster/* src/job/* src/formats/* src/io/files/* src/records/keys/* src/records/lines/*
       src/records/collation/* src/records/groups/* src/streams/*)
  list(REMOVE_ITEM sources ${for_files})
endif()
if(NOT with_jsonl)
  list(FILTER sources EXCLUDE REGEX "/src/formats/jsonl/")
endif()
foreach(codec ${lacking_codecs})
  list(FILTER sources EXCLUDE REGEX "/${codec}_codec.cpp$")
endforeach()

if(SQUARESORT_SHARED)
  add_library(squaresort_core SHARED ${sources})
  set_target_properties(squaresort_core PROPERTIES
    SOVERSION ${PROJECT_VERSION_MAJOR}.${PROJECT_VERSION_MINOR})
  # A host's compiler may give the standard library's templates other code.
  target_link_options(squaresort_core PRIVATE LINKER:-Bsymbolic-functions)
else()
  add_library(squaresort_core STATIC ${sources})
endif()
add_library(squaresort::core ALIAS squaresort_core)
set_target_properties(squaresort_core PROPERTIES
  OUTPUT_NAME squaresort EXPORT_NAME core POSITION_INDEPENDENT_CODE ON)
# A host's flags reach us, and STXXL's may ask for libstdc++'s parallel mode.
target_compile_options(squaresort_core PRIVATE -fno-semantic-interposition -U_GLIBCXX_PARALLEL)
if(NOT PROJECT_IS_TOP_LEVEL)
  # Many hosts name no build type, and unoptimised the core is slower than what it replaces.
  target_compile_options(squaresort_core PRIVATE $<$<CONFIG:>:-O3>)
endif()
target_include_directories(squaresort_core PUBLIC
  $<BUILD_INTERFACE:${CMAKE_CURRENT_SOURCE_DIR}/include>
  $<INSTALL_INTERFACE:${CMAKE_INSTALL_INCLUDEDIR}>)
target_include_directories(squaresort_core PRIVATE src)
set_source_files_properties(
  src/records/kernels/simd_kernels.cpp src/records/kernels/rank_kernels.cpp
  src/records/packing/delta_packing.cpp src/records/packing/bit_shuffle.cpp
  src/support/byte_marks.cpp src/formats/jsonl/json_line.cpp src/job/check/tally.cpp
  PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON)
target_link_libraries(squaresort_core PUBLIC Threads::Threads PRIVATE ${core_links}
  $<BUILD_INTERFACE:$<TARGET_NAME_IF_EXISTS:nlohmann_json::nlohmann_json>>)
target_compile_definitions(squaresort_core PRIVATE ${core_defines})
squaresort_warnings(squaresort_core)

if(TARGET squaresort::stxxl)
  find_package(OpenMP REQUIRED COMPONENTS CXX)
  # With a source, it is a target that can be built by name.
  add_library(squaresort INTERFACE include/squaresort/squaresort.hpp)
  add_library(squaresort::squaresort ALIAS squaresort)
  add_dependencies(squaresort squaresort_core)
  target_link_libraries(squaresort INTERFACE squaresort_core squaresort::stxxl OpenMP::OpenMP_CXX)
  target_compile_features(squaresort INTERFACE cxx_std_20)
endif()

# The core with its private headers, for the programs and tests of this tree.
add_library(squaresort_internals INTERFACE)
target_include_directories(squaresort_internals INTERFACE src)
target_compile_definitions(squaresort_internals INTERFACE ${core_defines})
target_link_libraries(squaresort_internals INTERFACE squaresort_core)
