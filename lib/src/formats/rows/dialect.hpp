#pragma once

#include <algorithm>
#include <cstdint>
#include <string_view>

namespace squaresort::detail {

enum class quoting : std::uint8_t {
  csv,  ///< RFC 4180's. A quote within an unquoted cell is an ordinary byte.
  none, ///< As databases write TSV.
  /// For TSV whose start does not tell: quotes count where a row shows that they have to.
  where_evident,
};

/// How a table has been saved.
struct dialect {
  char separator = ','; ///< For a table of one column, it may be the line end.
  char line_end = '\n'; ///< Any CRs before an LF belong to it.
  quoting quotes = quoting::csv;
  std::size_t num_columns = 0;
  char quote = '"';
  char escape = 0; ///< Makes the next byte an ordinary one; 0 for none. Never with `where_evident`.
  /// Any run of spaces and tabs is one separator, and none at either end of a row.
  bool by_blanks = false;
  bool escapes_controls = false; ///< An escaped n is a line break, and so on, as databases write.

  [[nodiscard]] bool separates(char c) const { return c == separator || (by_blanks && c == '\t'); }

  /// `text` starts with a row.
  [[nodiscard]] bool is_escaped(std::string_view text, std::size_t at) const {
    if (escape == 0) return false;
    return (at - (text.substr(0, at).find_last_not_of(escape) + 1)) % 2 != 0;
  }

  /// The first `wanted` from a place on that is not escaped, or else the end of the text.
  [[nodiscard]] std::size_t find(std::string_view text, char wanted, std::size_t from) const {
    std::size_t at = text.find(wanted, from);
    while (at != std::string_view::npos && is_escaped(text, at)) at = text.find(wanted, at + 1);
    return std::min(at, text.size());
  }

  /// Where the quotes that open at a place close, or else the end of the text.
  [[nodiscard]] std::size_t closing_quote(std::string_view text, std::size_t opening) const {
    std::size_t at = find(text, quote, opening + 1);
    while (at + 1 < text.size() && text[at + 1] == quote) at = find(text, quote, at + 2);
    return at;
  }

  /// Whether `text` is quotes around anything in which all quotes are doubled or escaped.
  [[nodiscard]] bool is_well_quoted(std::string_view text) const {
    return text.starts_with(quote) && closing_quote(text, 0) == text.size() - 1;
  }
};

inline std::string_view without_line_end(std::string_view row, char line_end) {
  if (row.ends_with(line_end)) row.remove_suffix(1);
  while (row.ends_with('\r')) row.remove_suffix(1);
  return row;
}

} // namespace squaresort::detail
