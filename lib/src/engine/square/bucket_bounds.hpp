#pragma once

#include "engine/square/matrix.hpp"

#include <array>

namespace squaresort::detail {

/// Consecutive columns or buckets.
struct interval {
  std::size_t first;
  std::size_t last;

  [[nodiscard]] std::size_t size() const { return last - first; }
  [[nodiscard]] std::array<interval, 2> halves() const {
    return {{{first, first + size() / 2}, {first + size() / 2, last}}};
  }
};

/// Sorted records of one column, and where in the matrix they start.
struct located_slice {
  std::string_view records;
  std::uint64_t position;

  located_slice take(std::size_t length) {
    const located_slice front{records.substr(0, length), position};
    records.remove_prefix(length);
    position += length;
    return front;
  }
};

/// Where a matrix's random pivots cut its columns. The last bucket has no bound.
class bucket_bounds {
public:
  /// Sorts the pivots and, if the matrix has no samples, reads it once to find the cuts.
  bucket_bounds(sort_context& context, const square_plan& square, const matrix& input);

  [[nodiscard]] std::size_t num_buckets() const { return pivot_order_.size() + 1; }

  /// Whether a record belongs to `bucket` or an earlier one.
  [[nodiscard]] bool within(std::string_view record, std::uint64_t position,
                            std::size_t bucket) const {
    if (bucket == pivot_order_.size()) return true;
    const std::size_t pivot = pivot_order_[bucket];
    const std::string_view key = input_.pivots.record(pivot);
    return position < input_.pivots.position(pivot) ? !order_.less(key, record)
                                                    : order_.less(record, key);
  }

  /// How many bytes of `slice` do.
  [[nodiscard]] std::size_t cut(const located_slice& slice, std::size_t bucket) const;
  /// The paper's naive transpose, for one bucket that has a bound: moves those records off the
  /// front of each slice, in turn. Slices are in the order of their positions. `out` has room for
  /// all of them. Returns the end of what it has written.
  char* move_within(std::span<located_slice> slices, std::size_t bucket, char* out) const;
  /// A position in `column` that no record of `bucket` lies beyond.
  [[nodiscard]] std::uint64_t reach(std::size_t column, std::size_t bucket) const;

private:
  void choose_edges(interval buckets, std::size_t count);
  void find_cuts(sort_context& context, const sort_plan& plan);

  const record_order& order_;
  const matrix& input_;
  std::vector<std::size_t> pivot_order_;
  std::vector<std::size_t>
      edges_; ///< The buckets at whose ends the cuts are known: those where tiles end.
  std::vector<std::uint64_t> cuts_; ///< For each column and edge, the bytes before the cut.
};

} // namespace squaresort::detail
