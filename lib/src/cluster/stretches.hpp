#pragma once

#include "cluster/messenger.hpp"
#include "engine/output/bucket_source.hpp"

namespace squaresort::detail {

/// The records between two pivots that all ranks share. Each part of the output is one stretch or
/// several, and each stretch is a skew transpose of its own.
struct stretch {
  std::size_t part;
  std::vector<column_cursor> cursors; ///< For each of this rank's columns.
};

struct division {
  std::vector<stretch> stretches; ///< In order, and of about equal size.
  /// The ranks hold different keys, as with sorted input. One stretch at a time would then leave
  /// most of their disks idle, so there is one for each rank at least.
  bool ranks_lie_apart = false;
};

/// This rank's columns, once they have been combined.
struct rank_columns {
  std::span<column> columns;
  std::size_t memory_bytes; ///< For reading them.
};

/// Collective. A part is several stretches only if its size `is_predictable`. If there is anything
/// to decide, it reads the columns' indexes, and for each pivot a frame of each column. In a unique
/// sort, no pivot parts equal records.
division divide_into_stretches(messenger& world, sort_context& context, piece_sorter& workers,
                               const rank_columns& own, std::size_t num_parts, bool is_predictable);

} // namespace squaresort::detail
