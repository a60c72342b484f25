#pragma once

#include <squaresort/detail/require_cpp20.hpp>

#include <squaresort/configure.hpp>
#include <squaresort/error.hpp>
#include <squaresort/files.hpp>
#include <squaresort/options.hpp>
#include <squaresort/report.hpp>
#include <squaresort/sort.hpp>
#include <squaresort/sort_in_memory.hpp>
#include <squaresort/sorter.hpp>
#include <squaresort/stream.hpp>
