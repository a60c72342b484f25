#pragma once

#include "formats/cells/date_format.hpp"

namespace squaresort::detail {

/// Writes the key (key_bytes.hpp) of the instant that a trimmed cell names: in `format`, unless
/// that is empty, or else in ISO 8601. Null if it is no date. `zone` gets that of the `instant`.
char* put_date_cell(char* out, std::string_view value, const date_format& format,
                    std::string_view* zone = nullptr);

/// A format for a message about a cell like 03/04/2026: with the day first, or with the month
/// first. Empty if the cell is no date in that way.
std::string likely_date_format(std::string_view value, bool day_first);

} // namespace squaresort::detail
