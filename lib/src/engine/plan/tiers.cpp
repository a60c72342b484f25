#include "engine/plan/tiers.hpp"

#include <algorithm>

namespace squaresort::detail {
namespace {

/// Whether they fit, with slices that are worth a request each.
bool suit_one_transpose(const column_weight& columns, std::size_t memory_bytes) {
  constexpr std::size_t least_slice_bytes = 40 * kib;
  const transpose_plan plan = plan_transpose(memory_bytes, columns);
  return plan.fits && plan.bucket_bytes + columns.sample_bytes >= columns.count * least_slice_bytes;
}

/// Long records make columns heavy, and then fewer fit than were planned.
std::size_t fitting_fan_in(const column_weight& all, std::size_t fan_in, std::size_t memory_bytes) {
  const auto fits = [&](std::size_t count) {
    const auto share = [&](std::uint64_t sum) { return sum * count / all.count; };
    return suit_one_transpose({count, share(all.frame_bytes), share(all.sample_bytes),
                               all.max_sample_bytes, all.index_bytes, all.raw_bytes},
                              memory_bytes);
  };
  fan_in = std::min(fan_in, all.count);
  while (fan_in > 2 && !fits(fan_in)) --fan_in;
  return fan_in;
}

} // namespace

column_range fitting_front(std::span<const column_weight> columns, column_range group,
                           std::size_t memory_bytes) {
  while (group.count > 2 &&
         !suit_one_transpose(sum_of(columns.subspan(group.first, group.count)), memory_bytes))
    --group.count;
  return group;
}

std::optional<column_range> next_reduction(std::span<const column_weight> columns,
                                           std::size_t fan_in, std::size_t memory_bytes) {
  fan_in = fitting_fan_in(sum_of(columns), fan_in, memory_bytes);
  if (columns.size() <= fan_in) return std::nullopt;
  // Only the first group is short, since it is the one whose data may be moved again.
  column_range best{0, (columns.size() - 2) % (fan_in - 1) + 2};
  std::uint64_t sum = sum_of(columns.first(best.count)).raw_bytes;
  std::uint64_t least = sum;
  for (std::size_t first = 1; first + best.count <= columns.size(); ++first) {
    sum += columns[first + best.count - 1].raw_bytes - columns[first - 1].raw_bytes;
    if (sum <= least) {
      least = sum;
      best.first = first;
    }
  }
  return best;
}

} // namespace squaresort::detail
