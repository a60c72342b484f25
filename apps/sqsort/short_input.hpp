#pragma once

#include "sqsort/command_line.hpp"

namespace squaresort::gnu {

/// Sorts an input of a few pages in this process, by the library's own keys, and returns true.
/// Otherwise it returns false, or throws `usage_error`, and has consumed nothing. Throws
/// `io_error`.
bool sort_if_short(const command& given);

} // namespace squaresort::gnu
