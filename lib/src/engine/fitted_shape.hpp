#pragma once

#include "engine/columns/columns.hpp"
#include "engine/input/merge.hpp"
#include "engine/output/bucket_writer.hpp"

namespace squaresort::detail {

/// The algorithm in the fitted shape, and its one driver. Vectors, files, `sorter`, MPI ranks and
/// the square shape's recursion all take these steps:
///
///  1. Give the input: by `read`, by `merge`, or by `exchange` and `end_input`.
///  2. Take the result: by `write_parts`; by `result` and a `bucket_writer` of one's own; or, after
///     `start_buckets`, by `sort_buckets` or bucket by bucket with `next_bucket`.
///
/// Input that fits in memory stays there, and is a single bucket.
class fitted_sort {
public:
  struct bucket_settings {
    consumed_scratch scratch;
    std::size_t memory_bytes = SIZE_MAX; ///< If less than the plan's `data_bytes`.
    std::string_view phase = "buckets";
  };

  fitted_sort(sort_context& context, const sort_plan& plan, piece_sorter& workers,
              progress_journal& journal = progress_journal::none());

  /// Sorts the next `max_bytes` of `input` into columns.
  void read(loader& input, std::uint64_t max_bytes = UINT64_MAX);
  /// Merges inputs that are sorted already into columns, as many at a time as fit.
  void merge(std::span<track> inputs);
  /// The same for the runs that one merger has left, which have `likely_bytes` in all.
  void merge(input_merger& inputs, std::uint64_t likely_bytes);

  /// Takes the records in the buffer that the last call gave, and gives an empty one.
  std::span<char> exchange(std::size_t used_bytes);
  /// Takes the last records of that buffer.
  void end_input(std::size_t used_bytes);

  /// Combines columns until one skew transpose in `memory_bytes` can take them all, and gives them
  /// or the records in memory. It is valid until this is called again.
  bucket_source& result(std::size_t memory_bytes = SIZE_MAX);
  /// Sorts the result into `outputs`, and saves that progress in the journal.
  void write_parts(std::span<const output_part> outputs);

  /// Goes to the first bucket of the result. With `consumed_scratch::keep` it may be called again.
  void start_buckets(bucket_settings chosen);
  /// The sorted slices of the next bucket, valid until the next call; nothing after the last.
  std::optional<slice_list> next_bucket();
  /// Sorts all the buckets that are left into `output`.
  void sort_buckets(piece_consumer& output);

  // After the columns have been combined:
  [[nodiscard]] unsigned levels() const { return columns_.levels(); }
  [[nodiscard]] std::span<column> columns() { return columns_.columns(); }
  /// What an earlier process has saved of its output; empty if that had not begun.
  [[nodiscard]] const std::vector<section>& saved_sections() const { return start_.sections; }

private:
  std::vector<sorted_segment> sort_load(const loader& input, std::span<const segment> load);
  void read_columns(loader& input, std::uint64_t max_bytes);

  sort_context& context_;
  const sort_plan& plan_;
  piece_sorter& workers_;
  progress_journal& journal_;
  resume_point start_;
  column_set columns_;

  buffer memory_;
  slice_list chunks_; ///< All the records, while they fit in `memory_`.
  std::unique_ptr<bucket_source> result_;
  std::unique_ptr<bucket_stream> buckets_;
  std::size_t bucket_bytes_ = 0; ///< Of the bucket that the caller has.
};

/// All steps, from `input` to `outputs`.
void sort_in_fitted_shape(sort_context& context, const sort_plan& plan, loader& input,
                          std::span<const output_part> outputs, progress_journal& journal);

} // namespace squaresort::detail
