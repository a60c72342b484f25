#pragma once

#include "formats/table/row_converter.hpp"
#include "formats/table/table_start.hpp"

namespace squaresort::detail {

/// The name of an input whose quotes were guessed to count, and of one whose quotes were not.
struct quote_readings {
  std::string as_quotes;
  std::string as_bytes;
};

/// What the start of a table says about the job's keys.
struct first_rows {
  /// Tells the keys how cells seem to be written. Only the job's first table shows its code page.
  void suggest_notation(table_schema& schema, bool is_first) const;
  /// Warns of a header that is none, and of keys whose type or locale is hardly the one that is
  /// meant.
  void question_keys(const table_schema& schema, std::span<const key_request> requests,
                     const table_settings& job) const;
  /// Warns if equal cells would get other keys here than in an earlier input.
  void question_quotes(quote_readings& earlier) const;

  const table_start& start;
  const table_sample& rows;
  const input_file& input;
  input_review& review;
};

} // namespace squaresort::detail
