#pragma once

#include "formats/cells/date_format.hpp"

#include <vector>

namespace squaresort::detail {

/// Writes the key (key_bytes.hpp) of the instant that a trimmed cell names: in `format`, unless
/// that is empty, or else in ISO 8601. Null if it is no date. `zone` gets that of the `instant`.
char* put_date_cell(char* out, std::string_view value, const date_format& format,
                    std::string_view* zone = nullptr);

/// For a message about a cell like 03/04/26: each usual format in which it is a date.
std::vector<std::string> likely_date_formats(std::string_view value);

} // namespace squaresort::detail
