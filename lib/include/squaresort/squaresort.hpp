#pragma once

#include <squaresort/configure.hpp>
#include <squaresort/error.hpp>
#include <squaresort/options.hpp>
#include <squaresort/report.hpp>
#include <squaresort/sort.hpp>
#include <squaresort/sort_in_memory.hpp>
#include <squaresort/sorter.hpp>
#include <squaresort/stream.hpp>

#if SQUARESORT_CXX20
#include <squaresort/files.hpp>
#endif
