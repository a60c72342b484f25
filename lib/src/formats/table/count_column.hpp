#pragma once

#include "formats/table/table_start.hpp"

namespace squaresort::detail {

/// The last column that `--count` adds to a table.
class count_column {
public:
  /// `usual_separator` is for a table that had one column, and so has no separator of its own.
  count_column(const dialect& rules, char usual_separator);

  /// Appends a row with its count. It gets the cells that it lacks, and loses empty extra ones.
  void append(std::string_view row, std::uint64_t count, std::string& out) const;
  /// All that stands above an input's rows, with the column's name.
  [[nodiscard]] std::string header(const table_start& start) const;

  const char separator;

private:
  void append_cell(std::string_view row, std::size_t num_columns, std::string_view cell,
                   std::string& out) const;

  dialect rules_;
};

} // namespace squaresort::detail
