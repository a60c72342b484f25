# Finds what the library links. The engine needs three packages, and file jobs some more, which a
# host that takes this project by add_subdirectory need not have. Each codec is optional.

include(${CMAKE_CURRENT_LIST_DIR}/import.cmake)

set(core_links "")   # Targets.
set(core_flags "")   # The same for pkg-config.
set(core_finds "")   # And how the installed package finds them again.
set(core_defines "")

# Looks for the libraries that are given as NAME:HEADER, and links them if all are there. Sets
# `lacking` to those that are not.
macro(use_libraries)
  set(lacking "")
  foreach(pass find link)
    foreach(library ${ARGV})
      string(REPLACE ":" ";" name_and_header ${library})
      list(GET name_and_header 0 name)
      list(GET name_and_header 1 header)
      if(pass STREQUAL "find")
        squaresort_import(${name} ${header})
        if(NOT TARGET squaresort::${name})
          list(APPEND lacking lib${name})
        endif()
      elseif(NOT lacking)
        list(APPEND core_links squaresort::${name})
        string(APPEND core_flags " -l${name}")
        string(APPEND core_finds "squaresort_import(${name} ${header} REQUIRED)\n")
      endif()
    endforeach()
  endforeach()
endmacro()

# Links the target of a CMake package that was found with the arguments after `library`.
macro(use_package target library)
  list(APPEND core_links ${target})
  string(APPEND core_flags " -l${library}")
  string(REPLACE ";" " " arguments "${ARGN}")
  string(APPEND core_finds "find_package(${arguments})\n")
endmacro()

macro(require what)
  if(lacking)
    list(JOIN lacking ", " lacking)
    message(FATAL_ERROR "squaresort needs ${lacking} for ${what}; docs/guides/install.md names the packages")
  endif()
endmacro()

find_package(Threads REQUIRED)
use_libraries(hwy_contrib:hwy/contrib/sort/vqsort.h hwy:hwy/base.h xxhash:xxhash.h)
find_package(fmt QUIET CONFIG)
if(NOT fmt_FOUND)
  list(APPEND lacking fmt)
endif()
require("its engine")
use_package(fmt::fmt fmt fmt REQUIRED CONFIG)

if(CMAKE_DL_LIBS) # For the Parquet module.
  list(APPEND core_links ${CMAKE_DL_LIBS})
  string(APPEND core_flags " -l${CMAKE_DL_LIBS}")
endif()

# glibc has iconv, but where GNU libiconv is installed, its header takes the place of glibc's.
use_libraries(iconv:iconv.h)

find_package(Boost 1.74 QUIET CONFIG COMPONENTS program_options)
find_package(nlohmann_json 3.10 QUIET CONFIG) # Headers only, so users do not need it.
use_libraries(acl:sys/acl.h utf8proc:utf8proc.h md:md5.h z:zlib.h)
if(TARGET Boost::program_options)
  set(with_config_files ON)
  use_package(Boost::program_options boost_program_options Boost REQUIRED CONFIG COMPONENTS program_options)
else()
  list(APPEND lacking Boost.Program_options)
endif()
if(NOT nlohmann_json_FOUND)
  list(APPEND lacking nlohmann_json)
endif()
if(PROJECT_IS_TOP_LEVEL OR SQUARESORT_BUILD_APPS)
  require("its file jobs")
endif()
list(JOIN lacking ", " lacking_for_file_jobs)

set(codecs "")
set(lacking_codecs "")
macro(use_codec codec)
  string(TOUPPER SQUARESORT_WITH_${codec} switch)
  option(${switch} "Read and write ${codec} where its library is found" ON)
  if(${switch})
    use_libraries(${ARGN})
  endif()
  if(${switch} AND NOT lacking)
    list(APPEND codecs ${codec})
    list(APPEND core_defines ${switch}=1)
  else()
    list(APPEND lacking_codecs ${codec})
    list(APPEND core_defines ${switch}=0)
  endif()
endmacro()
use_codec(gzip deflate:libdeflate.h isal:isa-l/igzip_lib.h)
use_codec(zstd zstd:zstd.h)
use_codec(xz lzma:lzma.h)
use_codec(bzip2 bz2:bzlib.h)
use_codec(lz4 lz4:lz4frame.h)

option(SQUARESORT_WITH_JSONL "Read JSON Lines where simdjson is found" ON)
if(SQUARESORT_WITH_JSONL AND NOT lacking_for_file_jobs)
  use_libraries(simdjson:simdjson.h)
endif()
set(with_jsonl 0)
if(SQUARESORT_WITH_JSONL AND TARGET squaresort::simdjson)
  set(with_jsonl 1)
endif()
list(APPEND core_defines SQUARESORT_WITH_JSONL=${with_jsonl})

option(SQUARESORT_WITH_STXXL "Use the system's STXXL where it is found" ON)
if(SQUARESORT_WITH_STXXL)
  squaresort_import_stxxl()
endif()
