# Finds what the library links. Only the engine's packages are required, so that a host which takes
# this project by add_subdirectory needs no others.

include(${CMAKE_CURRENT_LIST_DIR}/import.cmake)

set(core_links Threads::Threads) # Targets.
set(core_flags "")               # The same for pkg-config.
set(core_finds "")               # And how the installed package finds them again.

macro(use_library name header)
  squaresort_import(${name} ${header} REQUIRED)
  list(APPEND core_links squaresort::${name})
  string(APPEND core_flags " -l${name}")
  string(APPEND core_finds "squaresort_import(${name} ${header} REQUIRED)\n")
endmacro()

macro(use_package target library)
  find_package(${ARGN} REQUIRED CONFIG)
  list(APPEND core_links ${target})
  string(APPEND core_flags " -l${library}")
  string(REPLACE ";" " " arguments "${ARGN}")
  string(APPEND core_finds "find_package(${arguments} REQUIRED CONFIG)\n")
endmacro()

find_package(Threads REQUIRED)
use_package(fmt::fmt fmt fmt)
use_library(hwy_contrib hwy/contrib/sort/vqsort.h)
use_library(hwy hwy/base.h)
use_library(xxhash xxhash.h)
use_library(lz4 lz4.h)
use_library(zstd zstd.h)
use_package(Boost::program_options boost_program_options Boost 1.74 COMPONENTS program_options)
find_package(nlohmann_json 3.10 REQUIRED CONFIG)
use_library(acl sys/acl.h)
use_library(deflate libdeflate.h)
use_library(isal isa-l/igzip_lib.h)
use_library(lzma lzma.h)
use_library(bz2 bzlib.h)
use_library(utf8proc utf8proc.h)
use_library(md md5.h)
use_library(z zlib.h)
squaresort_import_stxxl()
