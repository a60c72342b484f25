#pragma once

#include "formats/arrow/field.hpp"
#include "formats/cells/date_format.hpp"
#include "formats/cells/key_spelling.hpp"

#include <span>

namespace squaresort::detail::arrow_rows {

struct column_key : key_options {
  std::size_t column = 0;

  // No key spells these. A job may set them.
  char decimal_mark = '.';
  date_format dates{}; ///< Empty for ISO 8601.
};

/// Reads keys of the form COLUMN[:TYPE][:desc][:nullsfirst]. Without any, each column in turn is
/// one. Throws `usage_error`.
std::vector<column_key> parse_keys(const field& schema, std::span<const std::string> texts);

} // namespace squaresort::detail::arrow_rows
