#pragma once

#include "formats/lines/bare_lines.hpp"
#include "sqsort/command_line.hpp"

namespace squaresort::gnu {

// `run_if_short` for the jobs that read their inputs as streams.

std::optional<int> check_if_short(const command& given, const detail::bare_lines& order);
std::optional<int> merge_if_short(const command& given, const detail::bare_lines& order);

} // namespace squaresort::gnu
