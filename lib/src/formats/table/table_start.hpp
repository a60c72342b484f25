#pragma once

#include "formats/file_format.hpp"
#include "formats/sniff/input_review.hpp"
#include "formats/table/table_outline.hpp"
#include "formats/table/table_settings.hpp"

namespace squaresort::detail {

/// All that stands above a table's rows.
struct table_start {
  /// Takes it off the front of `text`, which has lost its byte-order mark. Throws `usage_error`.
  table_start(byte_reader& text, const table_settings& job, outline_hints hints,
              const reading& how);

  std::string header;          ///< With all above it, and a line end.
  std::size_t title_bytes = 0; ///< Up to the row that has the names. Others may follow that.
  std::uint64_t num_lines = 0;
  std::string line_end;
  dialect rules;
  column_names names;
  /// A name of a key, or the job, says that the first row is a header, or that there is none.
  bool header_is_known = false;
  bool quoting_is_guessed = false;
  bool has_row_names = false; ///< In a first column that the header has no cell for.
  /// The rows have a cell more than the header, and nothing tells at which end.
  bool names_are_doubtful = false;

private:
  void find_names_above(const key_requests& keys);
};

/// The first rows of `text`, which stay unread. Their number does not depend on the budget.
table_sample peek_rows(byte_reader& text, const std::stop_token& stop);

} // namespace squaresort::detail
