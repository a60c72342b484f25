#pragma once

#include <cstdint>
#include <string>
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
};

struct table_cell {
  std::string_view text; ///< As in the file.
  bool is_quoted = false;

  /// Without its quotes. It is built in `room` if it is no part of the text.
  [[nodiscard]] std::string_view value(std::string& room) const {
    if (!is_quoted) return text;
    if (text.front() == '"' && text.find('"', 1) == text.size() - 1)
      return text.substr(1, text.size() - 2);
    return unquote(room);
  }

private:
  std::string_view unquote(std::string& room) const;
};

/// Goes through the cells of the row at the front of a text, whatever it holds. row_index.hpp is
/// faster for rows that keep to the rules.
class row_scanner {
public:
  enum class fault : std::uint8_t {
    none,
    open_quote,
    /// Text follows the closing quote of a cell that has a separator or line end in it, or its
    /// quote follows a backslash. Then the quotes are hardly the pair that they seem to be.
    text_after_quote,
  };

  row_scanner(std::string_view text, const dialect& rules);

  /// False after the last cell, and at a fault.
  bool next(table_cell& found);
  void skip(std::size_t num_cells) {
    for (table_cell passed; num_cells > 0 && next(passed);) --num_cells;
  }
  /// Passes over the other cells, and returns the row with its line end.
  std::string_view finish();

  [[nodiscard]] std::size_t num_cells() const { return num_cells_; } ///< So far.
  [[nodiscard]] fault problem() const { return fault_; }
  /// At a fault, from the cell's quote on.
  [[nodiscard]] std::string_view rest() const { return text_.substr(at_); }
  /// With more text, `quoting::where_evident` might read the row in another way.
  [[nodiscard]] bool is_unsure() const { return is_unsure_; }

private:
  [[nodiscard]] bool quotes_are_evident();
  [[nodiscard]] std::size_t end_of_line(std::size_t from) const {
    return std::min(text_.find(rules_.line_end, from), text_.size());
  }
  bool fail(fault cause, std::size_t place);

  std::string_view text_;
  dialect rules_;
  std::size_t at_ = 0;
  std::size_t line_end_;
  std::size_t num_cells_ = 0;
  bool ended_ = false;
  bool is_unsure_ = false;
  fault fault_ = fault::none;
};

/// Whether `text` is quotes around anything in which all quotes are doubled.
bool is_well_quoted(std::string_view text);

inline std::string_view without_line_end(std::string_view row, char line_end) {
  if (row.ends_with(line_end)) row.remove_suffix(1);
  while (row.ends_with('\r')) row.remove_suffix(1);
  return row;
}

} // namespace squaresort::detail
