#pragma once

#include "engine/plan/plan.hpp"

#include <cstdint>
#include <optional>
#include <span>

namespace squaresort::detail {

// The rule by which columns are kept few. The sort, the forecast and the planner all follow it.
//
// Columns of equal depth form a tier. When a tier is full and more is coming, its older half is
// sorted into one column of the next. So the depth follows the data, whose size need not be known.
// Where lanes are kept apart, only columns with no unread input between them can be combined, so
// groups are smaller.

/// Twice the fan-in, so that an input just over the fan-in moves only its excess a second time.
constexpr std::size_t tier_capacity(std::size_t fan_in) { return 2 * fan_in; }

/// How many groups of `group_size` a tier passes on to the next while `count` columns arrive.
constexpr std::uint64_t groups_passed_on(std::uint64_t count, std::size_t fan_in,
                                         std::size_t group_size) {
  return count > tier_capacity(fan_in) ? divide_up(count - tier_capacity(fan_in), group_size) : 0;
}

/// Neighbouring columns.
struct column_range {
  std::size_t first;
  std::size_t count;
};

/// As much of `group` as one skew transpose in `memory_bytes` can take, and at least two.
column_range fitting_front(std::span<const column_weight> columns, column_range group,
                           std::size_t memory_bytes);

/// Once the input has ended: the neighbours to sort into one next, to come down at least cost to
/// what one skew transpose in `memory_bytes` can take. Nothing if it can take them all.
std::optional<column_range> next_reduction(std::span<const column_weight> columns,
                                           std::size_t fan_in, std::size_t memory_bytes);

} // namespace squaresort::detail
