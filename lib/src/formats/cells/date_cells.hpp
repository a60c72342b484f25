#pragma once

#include "formats/cells/date_format.hpp"
#include "formats/cells/written_date.hpp"

#include <vector>

namespace squaresort::detail {

/// Writes the key (key_bytes.hpp) of the instant that a trimmed cell names: in `format` or, if that
/// is empty, in ISO 8601 or as a `written_date`. Null if it is no date, or needs an `order` and has
/// none. `zone` gets that of the `instant`.
char* put_date_cell(char* out, std::string_view value, const date_format& format,
                    std::string_view* zone = nullptr, std::optional<date_order> order = {});

/// The same for most cells, and much faster. Null for all that `parse_usual_date` does not read.
char* put_usual_date_cell(char* out, std::string_view value);

/// Whether `put_date_cell` reads the cell, without an order.
bool is_date_in(std::string_view value, const date_format& format);

/// For a message about a cell like 03/04/26: each usual format in which it is a date.
std::vector<std::string> likely_date_formats(std::string_view value);

} // namespace squaresort::detail
