#pragma once

#include "formats/convert/block_converter.hpp"
#include "formats/rows/row_index.hpp"
#include "formats/table/table_sample.hpp"

#include <array>

namespace squaresort::detail {

/// The one place where rows are held against what the start of their table has shown. It changes no
/// row: at one that contradicts the start it throws `bad_text`, which says what would settle that.
/// Thread-safe.
class row_audit {
public:
  struct guesses {
    bool are_checked = true;               ///< Otherwise it only tells which rows are empty.
    bool cells_keep_their_columns = false; ///< And a key or a count depends on that.
    bool quotes_count = false;             ///< Nobody has said that they do.
    std::string_view header{};
  };

  /// `rows` are the table's first.
  row_audit(const table_sample& rows, const dialect& rules, const guesses& made);

  /// Whether all these rows have the usual shape, so that `check_shape` would pass them.
  [[nodiscard]] bool trusts(const row_index& rows) const {
    return !looks_at_all_ && usual_cells_ > 1 && rows.all_rows_have(usual_cells_);
  }
  /// `previous` is the row before it, or empty.
  void check_shape(std::string_view row, std::size_t num_cells, std::string_view previous) const {
    if ((num_cells != usual_cells_ || looks_at_all_) && is_checked_) [[unlikely]]
      examine(row, num_cells, previous);
  }
  /// Whether a row is to be dropped like a blank line. It refuses a copy of the header, and a
  /// row that only closes the table.
  [[nodiscard]] bool is_empty(std::string_view row) const {
    // Two bytes rule out nearly all rows.
    if (row.size() > 1 && (!may_start_[0][static_cast<std::uint8_t>(row[0])] ||
                           !may_start_[1][static_cast<std::uint8_t>(row[1])])) [[likely]]
      return false;
    return examine_start(row);
  }

  /// Whether the next row might be the rest of this one, so that they should be looked at together.
  [[nodiscard]] bool may_go_on(std::string_view row) const;

  bool drops_empty_cells = true; ///< Otherwise only blank lines are empty.

private:
  void learn_shape(std::span<const std::string_view> single_lines, bool has_header);
  void learn_header(std::string_view header);
  void examine(std::string_view row, std::size_t num_cells, std::string_view previous) const;
  [[nodiscard]] bool examine_start(std::string_view row) const;
  [[nodiscard]] bool is_header(std::string_view row) const;
  [[nodiscard]] bool is_footer(std::string_view row) const;
  /// A bit for each of a row's first cells that is empty or lacking.
  [[nodiscard]] std::uint64_t gaps_in(row_scanner& cells) const;
  [[nodiscard]] bool is_empty_after(std::string_view row, std::size_t num_cells) const;
  /// A bit for each of its first cells that is a number, if quotes do not count.
  [[nodiscard]] std::uint64_t numbers_in(std::string_view line) const;
  /// Whether it has several lines, each of which would do as a row.
  [[nodiscard]] bool lines_stand_alone(std::string_view row) const;

  dialect rules_;
  bool is_checked_;
  std::size_t usual_cells_; ///< As in the header, or else in most rows.
  std::size_t least_cells_;
  std::uint64_t number_columns_ = 0; ///< Those in which every row has one.
  std::uint64_t columns_with_gaps_ = 0;
  bool counts_extra_cells_;
  bool pads_rows_ = false; ///< Most end in empty cells that the header lacks.
  bool doubts_quotes_;
  bool is_aligned_; ///< By runs of spaces.
  bool looks_at_all_ = false;
  column_names header_;
  /// The bytes that an empty row, a copy of the header or a footer may have in its first two
  /// places.
  std::array<std::array<bool, 256>, 2> may_start_{};
};

} // namespace squaresort::detail
