#pragma once

#include "engine/columns.hpp"

namespace squaresort::detail {

/// What an earlier process finished. The source gives only the input after it.
struct resume_point {
  std::vector<column> columns;
  std::vector<std::uint64_t> done_bytes; ///< Empty until the output has begun.
};

/// The algorithm in the fitted shape, in two steps so that the caller can act between reading the
/// input and writing the result. Input that fits in memory stays there.
class fitted_sort {
public:
  fitted_sort(sort_context& context, const sort_plan& plan, piece_sorter& workers,
              progress_journal* journal = nullptr, resume_point start = {});

  /// Sorts the next `max_bytes` of `input` into columns, few enough for one skew transpose.
  void sort_columns(loader& input, std::uint64_t max_bytes = UINT64_MAX);
  /// Samples pivots, transposes, and sorts the buckets into `output`. Returns their number.
  std::uint64_t sort_buckets(piece_consumer& output);

  [[nodiscard]] unsigned levels() const { return columns_.levels(); }

private:
  sort_context& context_;
  const sort_plan& plan_;
  piece_sorter& workers_;
  progress_journal* journal_;
  column_set columns_;
  std::vector<std::uint64_t> done_bytes_;
  buffer memory_;
  slice_list chunks_;
};

} // namespace squaresort::detail
