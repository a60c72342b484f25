#pragma once

#include "formats/rows/dialect.hpp"

#include <cstdint>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

namespace squaresort::detail {

struct table_cell {
  std::string_view text; ///< As in the file.
  bool is_quoted = false;

  /// Without its quotes and escapes. It is built in `room` if it is no part of the text.
  [[nodiscard]] std::string_view value(const dialect& rules, std::string& room) const {
    return is_quoted || rules.escape != 0 ? spelt_out(rules, room) : text;
  }
  /// For a number or a date, which has no quotes of its own, whatever other cells do with theirs.
  [[nodiscard]] table_cell unquoted(const dialect& rules) const {
    return {text, is_quoted || rules.is_well_quoted(text)};
  }

private:
  std::string_view spelt_out(const dialect& rules, std::string& room) const;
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
    return rules_.find(text_, rules_.line_end, from);
  }
  /// The next separator in this line, or else its end.
  [[nodiscard]] std::size_t end_of_cell() const;
  [[nodiscard]] std::size_t after_blanks(std::size_t from) const {
    const std::string_view line = text_.substr(0, line_end_);
    return line.find_first_not_of(" \t\r", from) == std::string_view::npos
               ? line_end_
               : line.find_first_not_of(" \t", from);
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

/// Picks the cells of some columns from rows, in one pass over each.
class cell_picker {
public:
  /// They may be in any order, and repeat.
  explicit cell_picker(const std::vector<std::size_t>& columns);

  /// `picked` has a place for each. A short row's other cells are empty.
  template <class Scanner> void pick(Scanner& cells, std::vector<table_cell>& picked) const {
    std::size_t num_passed = 0;
    const table_cell* last = nullptr;
    for (const auto& [column, place] : by_column_) {
      if (column < num_passed) {
        picked[place] = *last;
        continue;
      }
      cells.skip(column - std::exchange(num_passed, column + 1));
      if (!cells.next(picked[place])) picked[place] = {};
      last = &picked[place];
    }
  }

private:
  std::vector<std::pair<std::size_t, std::size_t>> by_column_;
};

} // namespace squaresort::detail
