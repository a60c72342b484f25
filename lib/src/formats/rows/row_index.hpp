#pragma once

#include "formats/rows/row_scanner.hpp"
#include "support/byte_marks.hpp"

#include <vector>

namespace squaresort::detail {

/// Where the cells and rows of a text end, as a bit for each byte. Finding them takes no branch for
/// any cell.
class row_index {
public:
  /// `text` is whole rows. The index lies in `memory`.
  row_index(std::string_view text, const dialect& rules, std::vector<std::uint64_t>& memory);

  /// False if a quote stands where the rules have none, or for escapes and runs of blanks. Then
  /// only `row_scanner` can read the text.
  [[nodiscard]] bool is_usable() const { return is_usable_; }
  /// Whether each row that has its line end has so many cells.
  [[nodiscard]] bool all_rows_have(std::size_t num_cells) const {
    return has_marks_alike(cell_ends_, row_ends_, text_.size(), num_cells);
  }

  /// Like `row_scanner`.
  class scanner {
  public:
    scanner(const row_index& index, const char* row)
        : index_(index), begin_(static_cast<std::size_t>(row - index.text_.data())), at_(begin_),
          end_(next_mark(index.row_ends_, begin_)) {}

    bool next(table_cell& found) {
      if (at_ > end_) return false;
      const std::size_t end = next_mark(index_.cell_ends_, at_);
      found.text = {index_.text_.data() + at_, end - at_};
      while (end == end_ && found.text.ends_with('\r')) found.text.remove_suffix(1);
      found.is_quoted = index_.has_quotes_ && found.text.starts_with(index_.quote_);
      at_ = end + 1;
      return true;
    }
    void skip(std::size_t num_cells) {
      for (; num_cells > 0 && at_ <= end_; --num_cells) at_ = next_mark(index_.cell_ends_, at_) + 1;
    }
    /// Of the whole row.
    [[nodiscard]] std::size_t num_cells() const {
      return count_marks(index_.cell_ends_, begin_, end_ + 1);
    }

    [[nodiscard]] std::string_view finish() const {
      return index_.text_.substr(begin_, end_ + 1 - begin_);
    }

  private:
    const row_index& index_;
    std::size_t begin_;
    std::size_t at_;
    std::size_t end_;
  };

private:
  std::string_view text_;
  bool has_quotes_;
  char quote_;
  std::uint64_t* cell_ends_ = nullptr;
  std::uint64_t* row_ends_ = nullptr;
  bool is_usable_ = false;
};

} // namespace squaresort::detail
