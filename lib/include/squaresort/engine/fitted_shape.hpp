#pragma once

#include <squaresort/engine/columns.hpp>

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
  fitted_sort(job& owner, const plan& sizes, piece_sorter& workers, journal* log = nullptr,
              resume_point start = {});

  /// Sorts the next `max_bytes` of `input` into columns, few enough for one skew transpose.
  void sort_columns(loader& input, std::uint64_t max_bytes = UINT64_MAX);
  /// Samples pivots, transposes, and sorts the buckets into `output`. Returns their number.
  std::uint64_t sort_buckets(piece_consumer& output);

  [[nodiscard]] unsigned levels() const { return columns_.levels(); }

private:
  job& job_;
  const plan& sizes_;
  piece_sorter& workers_;
  journal* journal_;
  column_set columns_;
  std::vector<std::uint64_t> done_bytes_;
  buffer memory_;
  slice_list chunks_;
};

} // namespace squaresort::detail
