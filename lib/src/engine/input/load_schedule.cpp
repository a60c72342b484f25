#include "engine/input/load_schedule.hpp"

#include <map>

namespace squaresort::detail {

std::vector<portion> schedule_load(std::span<const unread_track> tracks, std::uint64_t room) {
  std::map<std::size_t, std::uint64_t> quotas; // At first, all that each lane has.
  std::uint64_t total = 0;
  for (const unread_track& each : tracks) {
    const std::uint64_t size = each.exact ? each.num_bytes : std::max(each.num_bytes, room);
    quotas[each.lane] += size;
    total += size;
  }
  if (total > room) {
    // A quarter is shared evenly, so that a short lane is not read in crumbs.
    const double even = 0.25 / static_cast<double>(quotas.size());
    for (auto& [lane, quota] : quotas) {
      const double share = even + 0.75 * (static_cast<double>(quota) / static_cast<double>(total));
      quota = static_cast<std::uint64_t>(share * static_cast<double>(room));
    }
  }

  std::vector<portion> portions;
  for (const unread_track& each : tracks) {
    std::uint64_t& quota = quotas[each.lane];
    const bool whole = each.exact && each.num_bytes <= quota;
    if (!whole && quota == 0) continue;
    portions.push_back({each.track, whole ? each.num_bytes : quota, whole});
    quota -= portions.back().num_bytes;
  }
  return portions;
}

} // namespace squaresort::detail
