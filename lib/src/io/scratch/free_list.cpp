#include "io/scratch/free_list.hpp"

#include "support/invariant.hpp"

#include <algorithm>

namespace squaresort::detail {

std::optional<std::uint64_t> free_list::take(std::uint64_t num_bytes) {
  const auto gap = std::ranges::find_if(
      begins_, [&](const auto& each) { return each.first - each.second >= num_bytes; });
  if (gap == begins_.end()) return std::nullopt;
  const std::uint64_t offset = gap->second;
  gap->second += num_bytes;
  if (gap->second == gap->first) begins_.erase(gap);
  return offset;
}

void free_list::add(std::uint64_t offset, std::uint64_t num_bytes) {
  const std::uint64_t end = offset + num_bytes;
  const auto next = begins_.upper_bound(offset);
  invariant(next == begins_.end() || next->second >= end, "space is freed only once");
  const std::uint64_t begin = offset - bytes_before(offset);
  if (next != begins_.end() && next->second == end) next->second = begin;
  else begins_.emplace_hint(next, end, begin);
  if (begin != offset) begins_.erase(offset);
}

std::uint64_t free_list::bytes_before(std::uint64_t offset) const {
  const auto gap = begins_.find(offset);
  return gap == begins_.end() ? 0 : offset - gap->second;
}

} // namespace squaresort::detail
