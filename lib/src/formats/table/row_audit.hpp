#pragma once

#include "formats/convert/block_converter.hpp"
#include "formats/table/table_sample.hpp"

#include <squaresort/file_job.hpp>

namespace squaresort::detail {

/// The one place where rows are held against the guesses about their table. It changes no row: it
/// counts those that contradict one, and says what would settle that. Thread-safe.
class row_audit {
public:
  struct guesses {
    bool header_names_all_cells = false; ///< And a key depends on that.
    bool quotes_count = false;           ///< Nobody has said that they do.
    std::string_view header{};
  };

  /// `rows` are the table's first.
  row_audit(const table_sample& rows, const dialect& rules, const guesses& made);

  /// `previous` is the row before it, or empty.
  void look_at(std::string_view row, std::size_t num_cells, std::string_view previous,
               block_converter::result& into) const {
    if (num_cells != rules_.num_columns || looks_at_all_) [[unlikely]]
      examine(row, num_cells, previous, into);
  }

  /// Whether the next row might be the rest of this one, so that they should be looked at together.
  [[nodiscard]] bool may_go_on(std::string_view row) const;

  static warning explain(const sighting& doubt);

private:
  void examine(std::string_view row, std::size_t num_cells, std::string_view previous,
               block_converter::result& into) const;
  [[nodiscard]] bool has_only_empty_extras(std::string_view row) const;
  /// Whether it has several lines, each of which would do as a row.
  [[nodiscard]] bool lines_stand_alone(std::string_view row) const;

  dialect rules_;
  bool counts_extra_cells_;
  bool pads_rows_ = false; ///< Most end in empty cells that the header lacks.
  bool doubts_quotes_;
  bool is_aligned_; ///< By runs of spaces, as the header shows.
  bool looks_at_all_ = false;
  std::size_t least_cells_;
};

} // namespace squaresort::detail
