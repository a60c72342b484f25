#pragma once

#include <optional>
#include <string_view>

#include "engine/columns.hpp"
#include "engine/loader.hpp"
#include "engine/skew_transpose.hpp"

namespace squaresort::detail {

/// The algorithm in the fitted shape, and its one driver. Vectors, files, `sorter`, MPI ranks and
/// the square shape's recursion all take these steps:
///
///  1. Give the input: by `read`, or by `exchange` and `end_input`.
///  2. Call `start_buckets`.
///  3. Take the result: by `sort_buckets`, or bucket by bucket with `next_bucket`.
///
/// Input that fits in memory stays there, and is a single bucket.
class fitted_sort {
public:
  struct bucket_settings {
    consumed_scratch scratch;
    std::size_t memory_bytes = SIZE_MAX; ///< If less than the plan's `data_bytes`.
    std::string_view phase = "buckets";
    skew_transpose::pivot_agreement agree{};
  };

  fitted_sort(sort_context& context, const sort_plan& plan, piece_sorter& workers,
              progress_journal* journal = nullptr);

  /// Sorts the next `max_bytes` of `input` into columns.
  void read(loader& input, std::uint64_t max_bytes = UINT64_MAX);

  /// Takes the records in the buffer that the last call gave, and gives an empty one.
  std::span<char> exchange(std::size_t used_bytes);
  /// Takes the last records of that buffer.
  void end_input(std::size_t used_bytes);

  /// Combines columns until one skew transpose can take them all, and goes to the first bucket.
  /// With `consumed_scratch::keep` it may be called again.
  void start_buckets(bucket_settings chosen);
  /// The sorted slices of the next bucket, valid until the next call; nothing after the last.
  std::optional<slice_list> next_bucket();
  /// Sorts all the buckets that are left into `output`.
  void sort_buckets(piece_consumer& output);

  // After `start_buckets`:
  /// A bound on the size of the result.
  [[nodiscard]] std::uint64_t size() {
    return total_bytes(chunks_) + weight_of(columns_.columns()).raw_bytes;
  }
  /// How much of that an earlier process wrote.
  [[nodiscard]] std::uint64_t resumed_bytes() const;
  [[nodiscard]] unsigned levels() const { return columns_.levels(); }

private:
  void read_columns(loader& input, std::uint64_t max_bytes);

  sort_context& context_;
  const sort_plan& plan_;
  piece_sorter& workers_;
  progress_journal* journal_;
  resume_point start_;
  column_set columns_;
  buffer memory_;
  slice_list chunks_; ///< All the records, while they fit in `memory_`.
  bool chunks_pending_ = false;
  std::optional<skew_transpose> transpose_;
  std::size_t bucket_bytes_ = 0; ///< Of the bucket that the caller has.
};

} // namespace squaresort::detail
