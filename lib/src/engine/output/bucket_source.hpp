#pragma once

#include "engine/columns/skew_transpose.hpp"
#include "engine/plan/tiers.hpp"

namespace squaresort::detail {

/// A section of the result, as one bucket after another.
class bucket_stream {
public:
  virtual ~bucket_stream() = default;

  /// Sets off the first reads, which `next` otherwise does.
  virtual void start() {}
  /// The sorted slices of the next bucket, valid until the next call; nothing after the last.
  virtual std::optional<slice_list> next() = 0;
  /// What follows the buckets so far. Only for a source that `is_durable`.
  [[nodiscard]] virtual std::vector<column_cursor> cursors() const { return {}; }
};

/// Where the buckets of a result come from: columns, memory or sorted inputs. It outlives its
/// streams.
class bucket_source {
public:
  struct share {
    std::size_t memory_bytes;
    consumed_scratch scratch;
    skew_transpose::pivot_agreement agree{};
  };

  virtual ~bucket_source() = default;

  /// For all of it. The sizes of sorted inputs may be a guess.
  [[nodiscard]] virtual std::vector<column_cursor> whole() const = 0;
  /// Whether it would outlast the process, so that progress through it can be saved.
  [[nodiscard]] virtual bool is_durable() const { return false; }
  /// What it leaves for streams.
  [[nodiscard]] virtual std::size_t memory_bytes() const { return 0; }
  /// How many of the plan's parts are worth writing side by side.
  [[nodiscard]] virtual std::size_t parts_at_once() const { return 1; }
  /// If that is several: the cursors of each of `num_parts` equal parts, which is exact to a
  /// record.
  [[nodiscard]] virtual std::vector<std::vector<column_cursor>> divide(std::size_t /*num_parts*/) {
    return {whole()};
  }
  [[nodiscard]] virtual std::unique_ptr<bucket_stream> open(std::vector<column_cursor> cursors,
                                                            const share& given) = 0;
};

/// Sorted chunks that are all in memory. Any section of them is one bucket.
std::unique_ptr<bucket_source> buckets_in_memory(const sort_context& context, const sort_plan& plan,
                                                 slice_list chunks);

/// Columns, which a skew transpose reads for each section. All arguments must outlive the result.
std::unique_ptr<bucket_source> buckets_of_columns(sort_context& context, const sort_plan& plan,
                                                  piece_sorter& workers, std::span<column> columns,
                                                  std::size_t memory_bytes);

/// From the first column of which the cursors take anything to the last. A skew transpose needs
/// memory even for one of which it takes nothing.
column_range columns_taken(std::span<const column_cursor> cursors);

} // namespace squaresort::detail
