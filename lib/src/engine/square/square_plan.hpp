#pragma once

#include "engine/plan/plan.hpp"

namespace squaresort::detail {

/// The paper's geometry, as far as its tables fit the memory.
struct square_plan {
  /// A read of this size wastes little, in time or in partly used pages.
  static constexpr std::uint64_t good_read_bytes = 256 * kib;

  std::uint64_t num_columns;
  std::uint64_t column_bytes;
  std::size_t table_bytes; ///< Each for the pivots, the samples and the map of tiles.
  /// How far apart the columns' samples are. 0 if they would be too sparse to say how far to read,
  /// and a pass over the columns finds the exact cuts instead, as in the paper.
  std::uint64_t sample_stride_bytes;
  /// Into how many strips the recursion divides the buckets, for input in random order.
  std::uint64_t num_strips;
  /// If not 0, the recursion ends at strips of so many buckets, and takes their columns in turn.
  std::uint64_t strip_buckets;
  sort_plan inner; ///< For the columns, tiles and buckets.
};

square_plan plan_square(const sort_plan& whole, std::uint64_t input_bytes,
                        std::uint64_t num_records);

} // namespace squaresort::detail
