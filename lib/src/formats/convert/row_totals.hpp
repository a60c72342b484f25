#pragma once

#include <algorithm>
#include <cstdint>
#include <string>
#include <vector>

namespace squaresort::detail {

/// Rows that contradict a guess about their file, in one way.
struct sighting {
  unsigned kind = 0; ///< The format's own number for it.
  std::uint64_t count = 0;
  // Of the first:
  std::uint64_t input = 0;
  std::string place{}; ///< As in "line 7 of 'a.csv'".
};

/// What readers have left out of rows, added to them, and noticed about them.
struct row_totals {
  std::uint64_t blank_rows = 0;
  std::uint64_t key_bytes = 0;
  std::uint64_t restored_bytes = 0; ///< What the rows take in an output.
  std::vector<sighting> doubts{};

  /// Adds rows that come later, unless they are of an earlier input.
  row_totals& operator+=(const row_totals& more) {
    blank_rows += more.blank_rows;
    key_bytes += more.key_bytes;
    restored_bytes += more.restored_bytes;
    for (const sighting& each : more.doubts) {
      const auto known = std::ranges::find(doubts, each.kind, &sighting::kind);
      if (known == doubts.end()) doubts.push_back(each);
      else if (each.input < known->input)
        *known = {each.kind, known->count + each.count, each.input, each.place};
      else known->count += each.count;
    }
    return *this;
  }
};

} // namespace squaresort::detail
