#pragma once

#include "formats/rows/row_scanner.hpp"

namespace squaresort::detail {

/// The length of the whole rows at the front of `text`, which starts with a row. It agrees with
/// `row_scanner`, but as a rule looks only at the end of the text.
std::size_t whole_row_bytes(std::string_view text, const dialect& rules);

} // namespace squaresort::detail
