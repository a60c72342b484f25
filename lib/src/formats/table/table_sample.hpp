#pragma once

#include "formats/cells/value_census.hpp"
#include "formats/table/column_keys.hpp"

#include <functional>
#include <optional>

namespace squaresort::detail {

/// The start of a table, from which its dialect and its header are told.
struct table_sample {
  std::string_view text;
  bool is_whole; ///< Otherwise its last row is cut off.

  /// Calls `visit` with each whole row, until it returns false. Returns false at a faulty row.
  bool for_each_row(const dialect& rules, const std::function<bool(std::string_view)>& visit) const;
};

/// LF or CR, by which there are more of outside of quotes.
char sniff_line_end(std::string_view text);

/// How a table with tabs uses quotes.
quoting sniff_quoting(const table_sample& sample, dialect rules, bool has_header);

/// Whether some column has all its cells in quotes, and several of them unless there is one row.
bool quotes_a_whole_column(const table_sample& sample, dialect rules, bool has_header);

/// What the first rows have in each column, up to some thousand of both.
std::vector<value_census> census_of_columns(const table_sample& rows, const dialect& rules);

} // namespace squaresort::detail
