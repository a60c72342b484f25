#pragma once

#include <algorithm>
#include <cstdint>
#include <vector>

namespace squaresort::detail {

/// A stretch on each of several disks, over which a stream's bytes are dealt in rounds. In a round
/// each extent takes one stripe. A disk that is to get less has shorter stripes.
struct stripe_row {
  struct extent {
    std::uint32_t disk = 0;
    std::uint32_t stripe_bytes = 0;
    std::uint64_t offset = 0;
  };

  std::uint64_t rounds = 0;
  std::vector<extent> extents;

  [[nodiscard]] std::uint64_t round_bytes() const {
    std::uint64_t total = 0;
    for (const extent& each : extents) total += each.stripe_bytes;
    return total;
  }
  [[nodiscard]] std::uint64_t size() const { return rounds * round_bytes(); }

  /// Calls `visit(disk, offset on it, length)` for what each extent holds of the row's bytes from
  /// `begin` to `end`.
  template <class Visit>
  void for_each_extent(std::uint64_t begin, std::uint64_t end, Visit visit) const {
    const std::uint64_t round = round_bytes();
    std::uint64_t before = 0;
    for (const extent& each : extents) {
      const auto share = [&](std::uint64_t num_bytes) {
        return num_bytes / round * each.stripe_bytes +
               std::clamp(num_bytes % round, before, before + each.stripe_bytes) - before;
      };
      if (share(begin) < share(end))
        visit(each.disk, each.offset + share(begin), share(end) - share(begin));
      before += each.stripe_bytes;
    }
  }

  /// The same for each stripe, in the order of the row's bytes.
  template <class Visit>
  void for_each_stripe(std::uint64_t begin, std::uint64_t end, Visit visit) const {
    std::uint64_t round = begin / round_bytes();
    for (std::uint64_t at = round * round_bytes(); at < end; ++round) {
      for (const extent& each : extents) {
        const std::uint64_t from = std::max(at, begin);
        const std::uint64_t to = std::min(at + each.stripe_bytes, end);
        if (from < to)
          visit(each.disk, each.offset + round * each.stripe_bytes + from - at, to - from);
        at += each.stripe_bytes;
      }
    }
  }
};

} // namespace squaresort::detail
