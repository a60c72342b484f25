#pragma once

#include "io/stream.hpp"

#include <span>

namespace squaresort::detail {

/// Some of a sort's input, which is read in sequence. Tracks come in the order of the input. Those
/// of one lane are read in turn, and the lanes at once.
struct track {
  source* from;
  std::size_t lane = 0;
  /// Ranks its records among equal ones: those of a lesser origin go first. Tracks of the same
  /// origin may be mixed.
  std::uint64_t origin = 0;
  std::uint64_t guessed_bytes = 0; ///< For a source of unknown size; 0 for a pipe.

  // The loader keeps these up to date.
  std::uint64_t loaded_bytes = 0;
  bool ended = false;
};

/// What a load holds of one track.
struct segment {
  std::span<char> records;
  std::uint64_t origin = 0;
};

inline std::size_t total_bytes(std::span<const segment> load) {
  std::size_t total = 0;
  for (const segment& each : load) total += each.records.size();
  return total;
}

} // namespace squaresort::detail
