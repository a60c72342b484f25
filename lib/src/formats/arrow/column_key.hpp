#pragma once

#include "formats/arrow/field.hpp"

#include <span>

namespace squaresort::detail::arrow_rows {

/// The orders that a column of text can take, as in tables.
enum class text_order : std::uint8_t { text, nocase, natural, num, date };

struct column_key {
  std::size_t column = 0;
  text_order order = text_order::text;
  bool descending = false;
  bool nulls_first = false;

  // No key spells these. A job may set them.
  char decimal_mark = '.';
  std::string date_format{}; ///< Empty for ISO 8601.
};

/// Reads keys of the form COLUMN[:TYPE][:desc][:nullsfirst]. Without any, each column in turn is
/// one. Throws `usage_error`.
std::vector<column_key> parse_keys(const field& schema, std::span<const std::string> texts);

} // namespace squaresort::detail::arrow_rows
