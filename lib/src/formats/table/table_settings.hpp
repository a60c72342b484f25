#pragma once

#include "formats/cells/cell_key.hpp"
#include "formats/format_settings.hpp"

namespace squaresort::detail {

/// What a job says of its tables.
struct table_settings {
  order_settings order;
  header_settings header;
  cell_settings cells;
  bool is_tsv = false;
  bool no_header = false;
  std::optional<char> separator{};
  bool by_blanks = false;      ///< The separator is then a space.
  std::optional<char> quote{}; ///< 0 for none.
  std::optional<char> escape{};
  bool is_lenient = false;

  /// Whether a row that contradicts how its table is read stops the job. Earlier releases read on,
  /// and so do their checkpoints.
  [[nodiscard]] bool checks_rows() const { return !is_lenient && cells.rules == rule_set::current; }
};

} // namespace squaresort::detail
