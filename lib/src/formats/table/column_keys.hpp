#pragma once

#include "formats/cells/cell_key.hpp"
#include "formats/rows/row_scanner.hpp"

#include <vector>

namespace squaresort::detail {

inline constexpr std::size_t max_columns = std::size_t{1} << 20U;

/// The values of a header row.
class column_names {
public:
  column_names() = default;
  /// `unnamed` columns come before the row's first cell.
  column_names(std::string_view row, const dialect& rules, std::size_t unnamed = 0);

  [[nodiscard]] std::size_t size() const { return ends_.size(); }
  /// Empty beyond the last.
  [[nodiscard]] std::string_view operator[](std::size_t column) const;
  /// For a message, as in "column 3 ('amount')".
  [[nodiscard]] std::string describe(std::size_t column) const;

private:
  std::string text_;
  std::vector<std::uint32_t> ends_;
};

struct column_key : key_options {
  std::size_t column = 0;
};

/// A key as a job spells it: a column, and `key_options`.
class key_request {
public:
  /// `comment_mark` may stand before a column's name, as in #CHROM.
  key_request(std::string text, std::string comment_mark);

  /// Whether it can only mean a name, and no number.
  [[nodiscard]] bool needs_name() const;
  /// The number that it may mean, from 1; or 0.
  [[nodiscard]] std::size_t number() const;
  [[nodiscard]] bool is_among(const column_names& names) const;
  /// Throws `usage_error` if there is no such column, or several. `names` is empty without a
  /// header.
  [[nodiscard]] column_key resolve(const column_names& names, std::size_t num_columns,
                                   const std::string& input_name) const;

  /// As far as they can be told without the names.
  [[nodiscard]] const key_options& options() const { return readings_.back().second; }
  [[nodiscard]] const std::string& text() const { return readings_.front().first; }
  [[nodiscard]] const std::string& column() const { return readings_.back().first; }

private:
  /// The keys that it could mean by name, of the closest kind of match that there is.
  [[nodiscard]] std::vector<column_key> matches(const column_names& names) const;
  [[noreturn]] void refuse_unknown(const column_names& names, std::size_t num_columns,
                                   const std::string& input_name) const;

  std::vector<std::pair<std::string, key_options>> readings_;
  std::string comment_mark_;
};

} // namespace squaresort::detail
