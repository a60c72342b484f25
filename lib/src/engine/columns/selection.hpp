#pragma once

#include "engine/columns/columns.hpp"
#include "engine/input/loader.hpp"

namespace squaresort::detail {

/// The first pass of a sort with a limit: it keeps the least records so far in memory. Once it has
/// as many as the limit, the greatest of them is a pivot, and all beyond that are dropped unsorted.
class selection {
public:
  selection(sort_context& context, const sort_plan& plan, piece_sorter& workers,
            column_set& columns);

  /// True if it has read all input, and holds the result. If the records outgrow its memory, they
  /// become columns, and the rest of the input stays unread.
  bool read(loader& input);
  /// Gives up the result, as a sorted chunk in `memory`.
  void hand_over(buffer& memory, slice_list& chunks);

private:
  /// Counts and encodes a load, and moves what is before the pivot to the fronts of its chunks.
  slice_list filter(std::span<const segment> load);
  void append(const slice_list& records);
  /// Sorts all that it holds, and keeps only the least.
  void settle();
  void spill();
  [[nodiscard]] std::string_view kept() const { return {held_.data(), kept_bytes_}; }

  sort_context& context_;
  const sort_plan& plan_;
  piece_sorter& workers_;
  column_set& columns_;
  buffer held_;  ///< The records that were kept, sorted, and then newer ones as they came.
  buffer spare_; ///< As large, for the next to be kept.
  std::size_t kept_bytes_ = 0;
  std::size_t held_bytes_ = 0;
  std::string_view pivot_; ///< The last that was kept, if the limit has been reached.
  bool overflowed_ = false;
};

} // namespace squaresort::detail
