#pragma once

#include <string_view>

namespace squaresort::cli {

// The line of a terminal on which progress is drawn over and over, through standard error.

/// For one thread, which takes no signals.
void show_status_line(std::string_view text);
/// Does nothing unless a line is showing.
void erase_status_line();
/// Erases it, and shows none again. Safe in a signal handler.
void end_status_line();

} // namespace squaresort::cli
