#pragma once

#include "formats/file_format.hpp"

namespace squaresort::detail {

/// Lines in the order of `LC_ALL=C sort`, without the mark and header of each file.
std::unique_ptr<file_format> make_line_format(const file_job& job, std::uint64_t seed);

} // namespace squaresort::detail
