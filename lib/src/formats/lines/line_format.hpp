#pragma once

#include "formats/file_format.hpp"
#include "formats/format_settings.hpp"
#include "formats/lines/line_ordering.hpp"

namespace squaresort::detail {

/// Lines in such an order, without the mark and header of each file. In a `unique` result no two
/// are equal.
std::unique_ptr<file_format> make_line_format(line_ordering ordering, header_settings header,
                                              bool unique);

} // namespace squaresort::detail
