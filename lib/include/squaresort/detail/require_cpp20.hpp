#pragma once

#include <squaresort/detail/standard.hpp>

#if !SQUARESORT_CXX20
#include "squaresort's file jobs need C++20: compile with -std=c++20, or set CMAKE_CXX_STANDARD to 20"
#endif
