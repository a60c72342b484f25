#pragma once

#include "formats/cells/cell_key.hpp"
#include "formats/rows/row_scanner.hpp"

#include <span>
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

/// A job's keys as it spells them: each is a column, and `key_options`.
///
/// A key of digits is a position. It is a name only if a column has that name, and either the table
/// has no such position or the job `prefers_names`.
class key_requests {
public:
  /// `comment_mark` may stand before the first column's name, as in #CHROM.
  key_requests(std::span<const std::string> texts, std::string comment_mark, bool prefers_names,
               rule_set rules);

  [[nodiscard]] bool empty() const { return keys_.empty(); }
  /// As far as they can be told without the names.
  [[nodiscard]] std::vector<column_key> by_position() const;
  /// Whether any is no position in a table of so many columns.
  [[nodiscard]] bool need_names(std::size_t num_columns) const;
  /// The column of the first such key, which there must be.
  [[nodiscard]] const std::string& first_name(std::size_t num_columns) const;
  /// Whether they do, and all such keys are among these names.
  [[nodiscard]] bool are_among(const column_names& names, std::size_t num_columns) const;
  /// Throws `usage_error` if a key fits no column, or several. `names` is empty without a header.
  [[nodiscard]] std::vector<column_key> resolve(const column_names& names, std::size_t num_columns,
                                                const std::string& input_name) const;

private:
  struct request {
    [[nodiscard]] const std::string& text() const { return readings.front().first; }
    [[nodiscard]] const std::string& column() const { return readings.back().first; }
    [[nodiscard]] bool is_position(std::size_t num_columns) const {
      return number > 0 && number <= num_columns;
    }

    std::vector<std::pair<std::string, key_options>> readings;
    std::string loose;
    std::size_t number = 0; ///< That its column's digits spell, if it has only such.
  };
  using matches = std::vector<column_key>; ///< Two at most.

  [[nodiscard]] std::string loose(std::string_view name) const;
  /// For each key that may be a name: the columns of the closest kind of match that there is.
  [[nodiscard]] std::vector<matches> match(const column_names& names,
                                           std::size_t num_columns) const;
  [[noreturn]] void refuse_unknown(const request& key, const column_names& names,
                                   std::size_t num_columns, const std::string& input_name) const;

  std::string comment_mark_;
  bool prefers_names_;
  rule_set rules_;
  std::vector<request> keys_;
};

} // namespace squaresort::detail
