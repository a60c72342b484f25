#pragma once

#include "formats/cells/number_cells.hpp"
#include "formats/cells/row_order.hpp"
#include "formats/convert/conversion.hpp"
#include "formats/table/column_keys.hpp"
#include "formats/table/row_audit.hpp"

namespace squaresort::detail {

/// What all inputs of a job have in common, as the first one shows it.
struct table_schema {
  column_names names;
  std::vector<std::size_t> columns; ///< For each key. None for all columns in turn.
  std::deque<cell_key> keys;
  bool all_descending = false; ///< Without keys.
  bool has_no_keys = false;    ///< Otherwise, without `keys`, all cells are keys.
  std::shared_ptr<const row_order> order;
  std::string line_end; ///< Of the output.
};

/// Makes keyed rows (keyed_rows.hpp) of one file's rows, of up to `max_record_bytes` each.
std::unique_ptr<block_converter> make_row_converter(std::shared_ptr<const table_schema> schema,
                                                    const dialect& rules, const row_audit& audit,
                                                    const std::string& own_line_end,
                                                    std::size_t max_record_bytes);

/// Why the row that `scanner` has stopped in cannot be read.
bad_text quoting_fault(const row_scanner& scanner, const column_names& names);

} // namespace squaresort::detail
