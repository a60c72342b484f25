#pragma once

#include "engine/square/disk_transpose.hpp"

#include <array>

namespace squaresort::detail {

/// Reads neighbouring buckets of a transposed matrix, a load at a time, and the next load
/// meanwhile. It stops before a bucket that is larger than a load.
class bucket_reader {
public:
  bucket_reader(const transposed_matrix& buckets, const sort_plan& plan, std::size_t first_bucket);

  /// Unsorted records, with equal keys in input order. They are valid until the next call, and
  /// nothing comes after the last.
  std::optional<std::vector<segment>> next(thread_pool& pool);
  /// The first bucket that it has not begun to read.
  [[nodiscard]] std::size_t end_bucket() const { return end_bucket_; }

private:
  struct range_read {
    byte_range range;
    char* place;
  };
  struct load {
    buffer memory;
    std::vector<range_read> ranges;
    request_group reads;
  };

  /// Takes the next buckets that have up to `most_bytes`, or else one, if they fit behind `at`.
  bool add_band(load& into, char*& at, std::uint64_t most_bytes);
  void start(load& into);

  const transposed_matrix& buckets_;
  std::size_t load_bytes_;
  std::uint64_t band_bytes_;
  std::size_t end_bucket_;
  std::array<load, 2> loads_;
  std::size_t num_taken_ = 0;
};

} // namespace squaresort::detail
