#pragma once

#include "sqsort/command_line.hpp"

namespace squaresort::gnu {

/// Does the job in this process, by the library's own orders, if starting the engine would not pay,
/// and returns the exit status. Otherwise it returns nothing, and the engine will find all input.
/// Throws `error`.
std::optional<int> run_if_short(const command& given);

} // namespace squaresort::gnu
