#pragma once

#include "engine/columns/journal.hpp"

namespace squaresort::detail {

// Where the sorted whole divides into parts. The cuts are exact to a record, whatever the keys:
// they follow the order of (key, column, position) triples, in which no two records are equal.

/// Divides sorted slices that lie in memory.
std::vector<std::vector<column_cursor>> divide_slices(const record_order& order, slice_list slices,
                                                      std::size_t num_parts);

/// Divides columns. It reads their indexes, and for each cut about two frames of each.
std::vector<std::vector<column_cursor>>
divide_columns(const sort_context& context, piece_sorter& workers, std::span<column> columns,
               std::size_t num_parts, std::size_t memory_bytes);

} // namespace squaresort::detail
