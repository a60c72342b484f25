#pragma once

#include "formats/file_format.hpp"

namespace squaresort::detail {

/// Lines in the order of `LC_ALL=C sort`, without the mark and header of each file.
std::unique_ptr<file_format> make_line_format(const file_job& job, const format_context& context);

} // namespace squaresort::detail
