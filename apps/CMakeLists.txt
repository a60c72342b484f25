# What the programs share.
file(GLOB common_sources CONFIGURE_DEPENDS common/*.cpp)
add_library(squaresort_common STATIC ${common_sources})
target_include_directories(squaresort_common PUBLIC .)
target_compile_definitions(squaresort_common PUBLIC SQUARESORT_VERSION="${PROJECT_VERSION}")
target_link_libraries(squaresort_common PUBLIC
  squaresort_internals Boost::program_options fmt::fmt nlohmann_json::nlohmann_json)
squaresort_warnings(squaresort_common)

# The subcommands, apart from main so that tests can run them behind a failing disk.
file(GLOB command_sources CONFIGURE_DEPENDS squaresort/*.cpp sqsort/*.cpp)
list(FILTER command_sources EXCLUDE REGEX "/main\\.cpp$")
add_library(squaresort_commands STATIC ${command_sources})
target_link_libraries(squaresort_commands PUBLIC squaresort_common)
squaresort_warnings(squaresort_commands)

function(squaresort_program target name)
  add_executable(${target} ${ARGN})
  set_target_properties(${target} PROPERTIES
    OUTPUT_NAME ${name} RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/bin)
  target_link_libraries(${target} PRIVATE squaresort_common squaresort_commands)
  squaresort_warnings(${target})
  if(SQUARESORT_SHARED)
    set_target_properties(${target} PROPERTIES INSTALL_RPATH "$ORIGIN/../${CMAKE_INSTALL_LIBDIR}")
  endif()
  install(TARGETS ${target})
endfunction()

squaresort_program(squaresort_cli squaresort squaresort/main.cpp)

# Loading the engine's shared libraries takes ten times as long as GNU sort needs for a few lines.
# So sqsort links none of them, and starts `squaresort sqsort` for all but a short input.
set(order_sources formats/lines/bare_lines formats/lines/line_settings support/text)
foreach(name collation collator element_table guessed_order named_locale weight_reader)
  list(APPEND order_sources records/collation/${name})
endforeach()
foreach(name fields key_bytes line_key line_key_writer numeric_text text_rules version_key)
  list(APPEND order_sources records/keys/${name})
endforeach()
foreach(name line_order plain_kernels staged_order)
  list(APPEND order_sources records/lines/${name})
endforeach()
list(TRANSFORM order_sources REPLACE ".+" "../lib/src/\\0.cpp")
file(GLOB short_sources CONFIGURE_DEPENDS sqsort/short/*.cpp)
add_executable(sqsort sqsort/main.cpp sqsort/command_line.cpp sqsort/line_reader.cpp sqsort/own_locale.cpp
               sqsort/pipes.cpp sqsort/plain_io.cpp ${short_sources} ${order_sources})
target_compile_definitions(sqsort PRIVATE SQUARESORT_PLAIN_KERNELS)
set_target_properties(sqsort PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/bin)
target_include_directories(sqsort PRIVATE . ../lib/include ../lib/src)
target_link_options(sqsort PRIVATE -static-libstdc++ -static-libgcc -Wl,--gc-sections -Wl,--as-needed)
target_link_libraries(sqsort PRIVATE -Wl,-lc) # Named first, libc gives the few functions that would load libm.
add_dependencies(sqsort squaresort_cli)
squaresort_warnings(sqsort)
install(TARGETS sqsort)

if(SQUARESORT_BUILD_BENCH AND TARGET squaresort::stxxl)
  file(GLOB bench_sources CONFIGURE_DEPENDS bench/*.cpp bench/contenders/*.cpp bench/report/*.cpp)
  squaresort_program(squaresort_bench squaresort-bench ${bench_sources})
  target_link_libraries(squaresort_bench PRIVATE squaresort::squaresort squaresort::hwy)
  # In one large unit, the compiler would inline less of the peers' code.
  file(GLOB contenders bench/contenders/*_contenders.cpp)
  set_source_files_properties(${contenders} PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON)
  # GCC 14 warns of STXXL's own buffered writer.
  set_source_files_properties(${contenders} PROPERTIES
                              COMPILE_OPTIONS $<$<CXX_COMPILER_ID:GNU>:-Wno-array-bounds>)
  add_executable(small-keys bench/tools/small_keys.cpp)
  squaresort_warnings(small-keys)
endif()

if(SQUARESORT_BUILD_MPI)
  set(MPI_CXX_SKIP_MPICXX ON)
  find_package(MPI COMPONENTS CXX)
  if(MPI_CXX_FOUND)
    file(GLOB rank_sources CONFIGURE_DEPENDS mpi/*.cpp)
    list(FILTER rank_sources EXCLUDE REGEX "/main\\.cpp$")
    add_library(squaresort_rank STATIC ${rank_sources})
    target_link_libraries(squaresort_rank PUBLIC squaresort_common MPI::MPI_CXX)
    squaresort_warnings(squaresort_rank)
    squaresort_program(squaresort_mpi squaresort-mpi mpi/main.cpp)
    target_link_libraries(squaresort_mpi PRIVATE squaresort_rank)

    if(TARGET squaresort_bench)
      add_executable(simulated-rank bench/tools/simulated_rank.cpp bench/simulated_array.cpp)
      target_link_libraries(simulated-rank PRIVATE squaresort_common squaresort_rank
                            squaresort::squaresort)
      squaresort_warnings(simulated-rank)
    endif()
  endif()
endif()

if(SQUARESORT_BUILD_BENCH)
  add_executable(string-bench bench/tools/string_bench.cpp)
  target_link_libraries(string-bench PRIVATE squaresort::core)
  squaresort_warnings(string-bench)
endif()
