#pragma once

#include "engine/columns/column.hpp"
#include "io/scratch/scratch_reader.hpp"

#include <deque>

namespace squaresort::detail {

/// A frame of one of the columns, known from the index but not yet read.
struct sample {
  frame_header header;
  std::uint32_t column;
  frame_place place;
  std::string record;
};

/// A place in the order of (key, column, position) triples, which is total even among equal keys.
struct pivot {
  static constexpr std::int64_t before_all_columns = -1;
  static constexpr std::int64_t after_all_columns = INT64_MAX;

  std::string key;
  /// In its own column the pivot stands at the start of the first frame not yet taken.
  std::int64_t column;
};

/// Chooses pivots by going through the samples of all columns in order, and closing a bucket when
/// their frames fill it. So no bucket is too large, whatever the keys. Samples stream in from the
/// columns' indexes, so memory does not grow with the data.
class pivot_sampler {
public:
  /// Takes the frames that hold records of `ranges`, which has one for each column.
  pivot_sampler(const record_order& order, std::span<const column> columns,
                std::span<const column_cursor> ranges, const transpose_plan& plan);

  /// The furthest pivot that the next bucket can reach; nothing if all the rest fits. The
  /// memory of `used` samples serves again, since a long one would have to be mapped anew.
  std::optional<pivot> propose(std::vector<sample> used = {});
  /// The frames that start before `bound`, in order. Null takes all that `propose` reached.
  std::vector<sample> take(const pivot* bound);

  /// In place of those two: the next frame in order; nothing after the last.
  std::optional<sample> pop();

  [[nodiscard]] std::uint64_t index_bytes_left(std::size_t column) const {
    return cursors_[column].index.bytes_left();
  }

private:
  struct cursor {
    scratch_reader index;
    frame_place next;
    std::uint64_t end; ///< Of the records to take.
  };
  std::optional<sample> read_sample(std::uint32_t index);
  std::string room_for(std::size_t num_bytes);
  void push(sample next);
  [[nodiscard]] auto later() const;

  const record_order& order_;
  transpose_plan plan_;
  buffer index_memory_;
  std::vector<cursor> cursors_;
  std::vector<sample> heap_;  ///< The next sample of each column.
  std::vector<sample> ahead_; ///< Proposed and not yet taken.
  std::vector<sample> used_;  ///< While a pivot is proposed.
};

} // namespace squaresort::detail
