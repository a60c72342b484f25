#pragma once

#include <algorithm>
#include <cstdint>
#include <span>
#include <vector>

namespace squaresort::detail {

/// A place at which one layer of reading, such as a decoder or a parser, can start afresh.
struct waypoint {
  static constexpr std::uint64_t unknown_lines = UINT64_MAX;

  std::uint64_t made_bytes = 0;  ///< What the layer has given before it.
  std::uint64_t taken_bytes = 0; ///< What it has read for that, from the layer beneath.
  std::uint64_t lines = 0;       ///< In those, if it counts them.
};

/// The short way to a place in an input: a waypoint for each layer, from the top one down. A plain
/// file needs none. Without its waypoints a layer reads all that comes before.
using input_cursor = std::vector<waypoint>;
using cursor_view = std::span<const waypoint>;

/// A layer's recent waypoints. The layer above reads ahead, so it asks for one that lies behind.
class waypoint_trail {
public:
  void add(const waypoint& next) {
    // Nobody may ever ask, so a long trail loses every second one.
    constexpr std::size_t most = 1024;
    if (points_.size() == most) {
      for (std::size_t i = 0; i < most / 2; ++i) points_[i] = points_[2 * i];
      points_.resize(most / 2);
    }
    points_.push_back(next);
  }

  /// The last that is not beyond `made_bytes`, which never go down. There must be one.
  waypoint before(std::uint64_t made_bytes) {
    const auto after = std::ranges::upper_bound(points_, made_bytes, {}, &waypoint::made_bytes);
    if (after != points_.begin()) points_.erase(points_.begin(), after - 1);
    return points_.front();
  }

private:
  std::vector<waypoint> points_;
};

} // namespace squaresort::detail
