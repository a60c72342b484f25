#pragma once

#include "formats/lines/bare_lines.hpp"
#include "sqsort/command_line.hpp"

namespace squaresort::gnu {

/// `run_if_short` for a sort, which it does in memory.
std::optional<int> sort_if_short(const command& given, const detail::bare_lines& order);

} // namespace squaresort::gnu
