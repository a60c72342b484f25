#pragma once

#include "formats/table/table_start.hpp"

// The rules by which the top of a table is a header. Each throws `usage_error` where it could be
// read in another way. `rows` are those below the header.

namespace squaresort::detail {

/// Unless the header is known: it must have text above a column of numbers or dates, or else the
/// table has only text and no keys. Returns false if there are no rows to tell by.
bool require_evident_header(const table_start& start, const table_sample& rows,
                            const key_requests& keys, const input_file& input);

/// The first row must not look like a second row of the header, as one of units does.
void refuse_second_header_row(const table_start& start, const table_sample& rows,
                              const input_file& input);

/// For keys that are not in the header: throws a better error if a later row has their names.
void refuse_later_names(const table_start& start, const table_sample& rows,
                        const key_requests& keys, const input_file& input);

/// A later input's titles are dropped. So the last must not be as wide as the table, since it might
/// be a row, unless the first input has it too.
void refuse_dropped_row(const table_start& start, const input_file& input,
                        std::string_view first_titles);

/// A later input must have the columns of the first.
void require_same_header(const table_start& start, const std::string& input_name,
                         const column_names& first, const std::string& first_name);

} // namespace squaresort::detail
