#pragma once

#include "formats/convert/block_converter.hpp"
#include "formats/rows/row_index.hpp"
#include "formats/table/table_sample.hpp"

#include <squaresort/file_job.hpp>

namespace squaresort::detail {

/// Checkpoints store these numbers.
enum row_doubt : unsigned { extra_cells, joined_lines, backslash, runs_of_blanks, no_doubt };

/// The one place where rows are held against the guesses about their table. It changes no row: it
/// finds those that contradict one, and says what would settle that. Thread-safe.
class row_audit {
public:
  struct guesses {
    bool cells_keep_their_columns = false; ///< And a key or a count depends on that.
    bool quotes_count = false;             ///< Nobody has said that they do.
    std::string_view header{};
  };

  /// `rows` are the table's first.
  row_audit(const table_sample& rows, const dialect& rules, const guesses& made);

  /// Whether none of these rows has to be looked at. Then none is blank either.
  [[nodiscard]] bool trusts(const row_index& rows) const {
    return !looks_at_all_ && usual_cells_ > 1 && rows.all_rows_have(usual_cells_);
  }
  /// `previous` is the row before it, or empty.
  row_doubt look_at(std::string_view row, std::size_t num_cells, std::string_view previous,
                    block_converter::result& into) const {
    if (num_cells == usual_cells_ && !looks_at_all_) [[likely]]
      return no_doubt;
    return examine(row, num_cells, previous, into);
  }

  /// Whether the next row might be the rest of this one, so that they should be looked at together.
  [[nodiscard]] bool may_go_on(std::string_view row) const;

  /// The same for one row, to follow the words "the row".
  static warning explain(row_doubt kind);

private:
  void learn_shape(std::span<const std::string_view> single_lines, bool has_header);
  row_doubt examine(std::string_view row, std::size_t num_cells, std::string_view previous,
                    block_converter::result& into) const;
  [[nodiscard]] bool has_only_empty_extras(std::string_view row) const;
  /// A bit for each of its first cells that is a number, if quotes do not count.
  [[nodiscard]] std::uint64_t numbers_in(std::string_view line) const;
  /// Whether it has several lines, each of which would do as a row.
  [[nodiscard]] bool lines_stand_alone(std::string_view row) const;

  dialect rules_;
  std::size_t usual_cells_; ///< As in the header, or else in most rows.
  std::size_t least_cells_;
  std::uint64_t number_columns_ = 0; ///< Those in which every row has one.
  bool counts_extra_cells_;
  bool pads_rows_ = false; ///< Most end in empty cells that the header lacks.
  bool doubts_quotes_;
  bool is_aligned_; ///< By runs of spaces.
  bool looks_at_all_ = false;
};

} // namespace squaresort::detail
