#pragma once

#include "engine/columns/pivots.hpp"

#include <array>

namespace squaresort::detail {

/// The skew transpose into memory: reads, bucket after bucket, the slices of all columns.
///
/// Reads go by whole frames, so a column's last frame may reach past the pivot. That surplus is
/// carried into the next bucket, like the paper's column cursors, and never read again.
class skew_transpose {
public:
  /// May lower each proposed pivot, to one that several machines share. Nothing is the end.
  using pivot_agreement = std::function<std::optional<pivot>(std::optional<pivot>)>;

  struct settings {
    std::size_t memory_bytes;
    consumed_scratch scratch = consumed_scratch::release;
    /// What to take of each column; empty for all.
    std::vector<column_cursor> cursors{};
    pivot_agreement agree{};
  };

  skew_transpose(const record_order& order, piece_sorter& workers, std::span<column> columns,
                 settings chosen);

  /// Sets off the first reads, which `next` otherwise does.
  void start();
  /// The slices of the next bucket, valid until the next call; nothing after the last. The bucket
  /// after it is read in the meantime.
  std::optional<slice_list> next();

  /// For each column, what follows the buckets so far.
  [[nodiscard]] const std::vector<column_cursor>& cursors() const { return settings_.cursors; }
  /// For each slice of the last bucket, its column.
  [[nodiscard]] const std::vector<std::size_t>& slice_columns() const { return slice_columns_; }

private:
  /// Consecutive frames of one column, read at once and then unpacked where they lie.
  struct batch {
    std::span<const sample> frames;
    char* records = nullptr;
    char* stored = nullptr;
    std::size_t raw_bytes = 0;
    std::size_t stored_bytes = 0;
    request_group reads;
  };
  struct bucket {
    buffer memory;
    std::vector<sample> frames;
    std::optional<pivot> bound;
    std::vector<char*> carry_ends; ///< For each column, where its room for a surplus ends.
    std::deque<batch> batches;
  };

  void start_reading(bucket& into);
  char* start_batch(bucket& into, std::span<const sample>& frames, char* at);
  void unpack(batch& loaded, unsigned worker);
  slice_list cut(bucket& loaded);

  const record_order& order_;
  piece_sorter& workers_;
  std::span<column> columns_;
  settings settings_;
  transpose_plan plan_;
  pivot_sampler sampler_;
  slice_list surplus_;
  std::vector<std::size_t> slice_columns_;
  std::array<bucket, 2> buckets_;
  std::size_t num_read_ = 0;
  bool started_ = false;
  bool ended_ = false;
};

} // namespace squaresort::detail
