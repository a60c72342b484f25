# What the library links. The installed package includes this file too.

find_package(Threads REQUIRED)
find_package(OpenMP REQUIRED COMPONENTS CXX)
find_package(Boost 1.74 REQUIRED CONFIG COMPONENTS program_options)
find_package(fmt REQUIRED CONFIG)

# Makes the target squaresort::<name> for a library that has no usable CMake package.
function(squaresort_import name header)
  if(TARGET squaresort::${name})
    return()
  endif()
  find_path(SQUARESORT_${name}_INCLUDE_DIR ${header} REQUIRED)
  find_library(SQUARESORT_${name}_LIBRARY ${name} REQUIRED)
  add_library(squaresort::${name} UNKNOWN IMPORTED GLOBAL)
  set_target_properties(squaresort::${name} PROPERTIES
    IMPORTED_LOCATION "${SQUARESORT_${name}_LIBRARY}"
    INTERFACE_INCLUDE_DIRECTORIES "${SQUARESORT_${name}_INCLUDE_DIR}")
endfunction()

squaresort_import(stxxl stxxl/vector)
squaresort_import(hwy hwy/base.h)
squaresort_import(hwy_contrib hwy/contrib/sort/vqsort.h)
squaresort_import(xxhash xxhash.h)
squaresort_import(acl sys/acl.h)
squaresort_import(lz4 lz4.h)
squaresort_import(deflate libdeflate.h)
squaresort_import(isal isa-l/igzip_lib.h)
squaresort_import(zstd zstd.h)
squaresort_import(lzma lzma.h)
squaresort_import(bz2 bzlib.h)
squaresort_import(utf8proc utf8proc.h)
squaresort_import(md md5.h)
squaresort_import(z zlib.h)
