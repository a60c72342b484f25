#pragma once

// Every public header includes this first. A compiler goes on after #error, and buries it under
// hundreds more, but it stops at a missing file.
#if __cplusplus < 202002L
#include "squaresort needs C++20: compile with -std=c++20, or set CMAKE_CXX_STANDARD to 20"
#endif
