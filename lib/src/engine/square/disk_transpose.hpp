#pragma once

#include "engine/square/matrix.hpp"
#include "io/scratch/scratch_reader.hpp"

namespace squaresort::detail {

/// A matrix after the skew transpose. Each tile was written in one piece, bucket after bucket, so
/// a bucket is one range in each tile that covers it.
struct transposed_matrix {
  struct tile {
    std::size_t first_bucket;
    std::vector<std::uint64_t> edges; ///< Where each of its buckets starts, and the last one ends.
  };

  scratch_stream records;
  std::vector<tile> tiles;
  std::vector<std::uint64_t> bucket_bytes;

  /// Where the buckets from `first` to before `last` lie. Equal keys come in input order.
  [[nodiscard]] std::vector<byte_range> ranges(std::size_t first, std::size_t last) const;
};

/// The skew transpose from disk to disk, by the paper's recursion: halve the columns and the
/// buckets, and do the four quadrants in turn, until a tile fits in memory or the plan's strips are
/// reached.
transposed_matrix transpose_on_disk(sort_context& context, const square_plan& square,
                                    thread_pool& pool, const matrix& input);

} // namespace squaresort::detail
