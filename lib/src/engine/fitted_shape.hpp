#pragma once

#include <optional>
#include <string_view>

#include "engine/columns/columns.hpp"
#include "engine/columns/skew_transpose.hpp"
#include "engine/input/loader.hpp"
#include "engine/output/parts.hpp"

namespace squaresort::detail {

/// The algorithm in the fitted shape, and its one driver. Vectors, files, `sorter`, MPI ranks and
/// the square shape's recursion all take these steps:
///
///  1. Give the input: by `read`, by `merge`, or by `exchange` and `end_input`.
///  2. Take the result: by `write_parts`; or, after `start_buckets`, by `sort_buckets` or bucket by
///     bucket with `next_bucket`; or, after `reduce`, by skew transposes of one's own.
///
/// Input that fits in memory stays there, and is a single bucket.
class fitted_sort {
public:
  struct bucket_settings {
    consumed_scratch scratch;
    std::size_t memory_bytes = SIZE_MAX; ///< If less than the plan's `data_bytes`.
    std::string_view phase = "buckets";
  };
  struct reduced_columns {
    std::span<column> columns;
    std::size_t memory_bytes; ///< What they leave for skew transposes.
  };

  fitted_sort(sort_context& context, const sort_plan& plan, piece_sorter& workers,
              progress_journal* journal = nullptr);

  /// Sorts the next `max_bytes` of `input` into columns.
  void read(loader& input, std::uint64_t max_bytes = UINT64_MAX);

  /// Merges inputs that are sorted already into columns, as many at a time as fit.
  void merge(std::span<track> inputs);

  /// Takes the records in the buffer that the last call gave, and gives an empty one.
  std::span<char> exchange(std::size_t used_bytes);
  /// Takes the last records of that buffer.
  void end_input(std::size_t used_bytes);

  /// Combines columns until one skew transpose can take them all, and sorts them into `outputs`.
  /// Only this way is the output's progress saved in the journal.
  void write_parts(std::span<const output_part> outputs);

  /// Only combines them, until one in `memory_bytes` can. Input that stayed in memory is in none.
  reduced_columns reduce(std::size_t memory_bytes);

  /// Combines them likewise, and goes to the first bucket.
  /// With `consumed_scratch::keep` it may be called again.
  void start_buckets(bucket_settings chosen);
  /// The sorted slices of the next bucket, valid until the next call; nothing after the last.
  std::optional<slice_list> next_bucket();
  /// Sorts all the buckets that are left into `output`.
  void sort_buckets(piece_consumer& output);

  /// After the columns have been combined.
  [[nodiscard]] unsigned levels() const { return columns_.levels(); }

private:
  std::vector<sorted_segment> sort_load(const loader& input, std::span<const segment> load);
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
