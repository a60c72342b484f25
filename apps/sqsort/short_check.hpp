#pragma once

#include "formats/lines/bare_lines.hpp"
#include "sqsort/command_line.hpp"

namespace squaresort::gnu {

/// Does `-c` or `-C` in this process, and returns the exit status. For a file that repays the
/// engine's threads, or a fault that the engine should report, it returns nothing and has consumed
/// nothing. Throws `io_error`.
std::optional<int> check_if_short(const command& given, const detail::bare_lines& order);

} // namespace squaresort::gnu
