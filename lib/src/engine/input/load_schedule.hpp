#pragma once

#include "engine/plan/track.hpp"

#include <vector>

namespace squaresort::detail {

/// How much of a track one load is to read.
struct portion {
  std::size_t track;
  std::uint64_t num_bytes;
  bool reaches_end;
};

/// What is left of a track, beyond what has been read.
struct unread_track {
  std::size_t track;
  std::size_t lane;
  std::uint64_t num_bytes; ///< A guess unless it is `exact`.
  bool exact;
};

/// Divides `room` among the lanes by what they have left, so that they end together. The schedule
/// depends on sizes alone. Portions come in the order of their tracks.
std::vector<portion> schedule_load(std::span<const unread_track> tracks, std::uint64_t room);

} // namespace squaresort::detail
