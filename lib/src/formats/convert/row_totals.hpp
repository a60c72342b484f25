#pragma once

#include <algorithm>
#include <cstdint>
#include <vector>

namespace squaresort::detail {

/// What readers have left out of rows, added to them, and counted in them.
struct row_totals {
  std::uint64_t blank_rows = 0;
  std::uint64_t key_bytes = 0;
  std::uint64_t restored_bytes = 0; ///< What the rows take in an output.
  /// For each key, or for none: a sum over its values, which `file_format::conclude` judges.
  std::vector<std::int64_t> key_tallies{};

  row_totals& operator+=(const row_totals& more) {
    blank_rows += more.blank_rows;
    key_bytes += more.key_bytes;
    restored_bytes += more.restored_bytes;
    key_tallies.resize(std::max(key_tallies.size(), more.key_tallies.size()));
    for (std::size_t key = 0; key < more.key_tallies.size(); ++key)
      key_tallies[key] += more.key_tallies[key];
    return *this;
  }
};

} // namespace squaresort::detail
