# Ends the configuration with what was found.

function(summary_line label yes_text no_text)
  if(${ARGN})
    message(STATUS "  ${label}${yes_text}")
  else()
    message(STATUS "  ${label}${no_text}")
  endif()
endfunction()

list(JOIN codecs " " found)
if(lacking_codecs)
  list(JOIN lacking_codecs " " left_out)
  string(STRIP "${found} (without ${left_out})" found)
endif()

message(STATUS "squaresort ${PROJECT_VERSION}, by ${CMAKE_CXX_COMPILER_ID} ${CMAKE_CXX_COMPILER_VERSION}")
summary_line("Codecs:        " "${found}" "" ON)
summary_line("Config files:  " "yes" "no, for lack of Boost.Program_options" with_config_files)
summary_line("File jobs:     " "no, for lack of ${lacking_for_file_jobs}" "yes" lacking_for_file_jobs)
summary_line("JSON Lines:    " "yes" "no, for lack of simdjson" with_jsonl)
summary_line("System STXXL:  " "${SQUARESORT_stxxl_LIBRARY}"
             "no; programs link squaresort::core and their own" TARGET squaresort::stxxl)
if(SQUARESORT_BUILD_APPS)
  summary_line("MPI:           " "yes" "no, so squaresort-mpi is left out" TARGET squaresort_mpi)
endif()
