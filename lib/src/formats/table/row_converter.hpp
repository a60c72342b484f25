#pragma once

#include "formats/convert/conversion.hpp"
#include "formats/table/row_audit.hpp"
#include "formats/table/table_schema.hpp"

namespace squaresort::detail {

/// What differs between a job's tables.
struct table_input {
  dialect rules;
  row_audit audit;
  std::string line_end;
  /// Another start of the same rows might have had their quotes read in another way.
  bool quotes_are_unproven = false;
  // For a fault in the first row, which may be the header's second:
  std::uint64_t header_lines = 0;
  std::uint64_t first_row_position = 0;
};

/// Makes keyed rows (keyed_rows.hpp) of one file's rows, of up to `max_record_bytes` each. For a
/// key that is inferred to be text, the tally is its numbers and dates less its other values.
std::unique_ptr<block_converter> make_row_converter(std::shared_ptr<const table_schema> schema,
                                                    table_input input,
                                                    std::size_t max_record_bytes);

/// Why the row that `scanner` has stopped in cannot be read.
bad_text quoting_fault(const row_scanner& scanner, const column_names& names);

} // namespace squaresort::detail
