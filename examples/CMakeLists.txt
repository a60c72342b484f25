# One source, built once for each namespace.
foreach(sorting squaresort stxxl)
  add_executable(suffix_array_${sorting} suffix_array.cpp)
  target_compile_definitions(suffix_array_${sorting} PRIVATE SORTING=${sorting})
  target_link_libraries(suffix_array_${sorting} PRIVATE squaresort::squaresort)
  set_target_properties(suffix_array_${sorting} PROPERTIES
    OUTPUT_NAME suffix-array-${sorting} RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/bin)
  squaresort_warnings(suffix_array_${sorting})
endforeach()

# GCC 12 warns of its own parallel merge sort, which STXXL's sorter calls.
target_compile_options(suffix_array_stxxl PRIVATE $<$<CXX_COMPILER_ID:GNU>:-Wno-array-bounds>)

# The quickstart's. It links as a program with an STXXL of its own would.
add_executable(sort_edges sort_edges.cpp)
target_link_libraries(sort_edges PRIVATE squaresort::core squaresort::stxxl OpenMP::OpenMP_CXX)
set_target_properties(sort_edges PROPERTIES
  CXX_STANDARD 11 OUTPUT_NAME sort-edges RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/bin)
squaresort_warnings(sort_edges)
