#pragma once

#include <cstdint>
#include <span>

namespace squaresort::detail {

/// Where a frame starts in a column's index, its records and its data.
struct frame_place {
  std::uint64_t index_offset = 0;
  std::uint64_t raw_offset = 0;
  std::uint64_t stored_offset = 0;
};

/// The bytes of a column's records that a skew transpose has yet to take.
struct column_cursor {
  std::uint64_t begin = 0;
  std::uint64_t end = 0;
  frame_place frame{}; ///< Of the frame that holds `begin`, or of an earlier one.
};

inline std::uint64_t bytes_left(std::span<const column_cursor> cursors) {
  std::uint64_t total = 0;
  for (const column_cursor& each : cursors) total += each.end - each.begin;
  return total;
}

} // namespace squaresort::detail
