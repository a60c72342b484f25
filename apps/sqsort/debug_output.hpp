#pragma once

#include "formats/lines/line_settings.hpp"

#include <functional>

namespace squaresort::gnu {

/// Calls `sort` with a path to write its lines to. They go on to standard output, each followed by
/// rows that underline what its keys compare.
void write_with_marks(const detail::line_options& options,
                      const std::function<void(const std::string& path)>& sort);

} // namespace squaresort::gnu
