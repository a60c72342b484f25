#include "engine/memory/cuts.hpp"

#include <array>
#include <numeric>
#include <utility>

namespace squaresort::detail {
namespace {

/// One step of a binary search: halves the records that are not yet known to go left or right.
void narrow(const record_order& order, std::string_view& unknown, std::string_view key,
            bool take_equal) {
  const std::string_view probe = order.traits.layout.at(unknown, unknown.size() / 2);
  const bool goes_left = take_equal ? !order.less(key, probe) : order.less(probe, key);
  const std::array<std::string_view, 2> halves{std::string_view(unknown.begin(), probe.begin()),
                                               std::string_view(probe.end(), unknown.end())};
  unknown = halves[goes_left ? 1 : 0];
}

/// Which slice's middle record has half of the bytes' middles on either side. At least a quarter
/// of all records lie on either side of it. A quickselect that any comparator leaves in bounds.
std::size_t weighted_median(const record_order& order, const slice_list& slices,
                            const slice_list& middles) {
  std::vector<std::size_t> indices(slices.size());
  std::iota(indices.begin(), indices.end(), 0);
  std::size_t wanted = total_bytes(slices) / 2;
  for (std::span<std::size_t> range = indices;;) {
    std::swap(range.back(), range[range.size() / 2]);
    const std::size_t pivot = range.back();
    const auto right = std::partition(range.begin(), range.end() - 1, [&](std::size_t other) {
      return other < pivot ? !order.less(middles[pivot], middles[other])
                           : order.less(middles[other], middles[pivot]);
    });
    const std::size_t left_bytes =
        std::accumulate(range.begin(), right, std::size_t{0},
                        [&](std::size_t sum, std::size_t i) { return sum + slices[i].size(); });
    if (wanted < left_bytes) {
      range = {range.begin(), right};
    } else if (wanted < left_bytes + slices[pivot].size()) {
      return pivot;
    } else {
      wanted -= left_bytes + slices[pivot].size();
      range = {right, range.end() - 1};
    }
  }
}

} // namespace

std::size_t cut_before(const record_order& order, std::string_view slice, std::string_view key,
                       bool take_equal) {
  std::string_view unknown = slice;
  while (!unknown.empty()) narrow(order, unknown, key, take_equal);
  return static_cast<std::size_t>(unknown.data() - slice.data());
}

std::string_view greatest_record(const record_order& order, const slice_list& slices) {
  std::string_view greatest;
  for (const std::string_view slice : slices) {
    if (slice.empty()) continue;
    const std::string_view last = order.traits.layout.last(slice);
    if (greatest.empty() || order.less(greatest, last)) greatest = last;
  }
  return greatest;
}

std::vector<std::size_t> cut_near_middle(const record_order& order, const slice_list& slices) {
  slice_list unknown(slices.size());
  std::ranges::transform(slices, unknown.begin(), [&](std::string_view slice) {
    return order.traits.layout.at(slice, slice.size() / 2);
  });
  const std::size_t own = weighted_median(order, slices, unknown);
  const std::string_view key = unknown[own];
  // The searches go in step, so that their cache misses overlap.
  std::ranges::copy(slices, unknown.begin());
  unknown[own] = key.substr(0, 0);
  for (bool searching = true; std::exchange(searching, false);) {
    for (std::size_t i = 0; i < slices.size(); ++i) {
      if (unknown[i].empty()) continue;
      narrow(order, unknown[i], key, i < own);
      __builtin_prefetch(unknown[i].data() + unknown[i].size() / 2);
      searching = true;
    }
  }
  std::vector<std::size_t> lengths(slices.size());
  for (std::size_t i = 0; i < slices.size(); ++i)
    lengths[i] = static_cast<std::size_t>(unknown[i].data() - slices[i].data());
  // If the pivot is the least record, it alone goes left.
  if (std::ranges::max(lengths) == 0) lengths[own] = key.size();
  return lengths;
}

std::vector<std::size_t> cut_at_rank(const record_order& order, const slice_list& slices,
                                     std::uint64_t num_bytes) {
  std::vector<std::size_t> lengths(slices.size());
  for (slice_list unknown = slices;;) {
    std::vector<std::size_t> open;
    slice_list rest;
    for (std::size_t i = 0; i < unknown.size(); ++i) {
      if (unknown[i].empty()) continue;
      open.push_back(i);
      rest.push_back(unknown[i]);
    }
    if (open.size() == 1)
      lengths[open.front()] += order.traits.layout.whole_bytes(rest.front().substr(0, num_bytes));
    if (open.size() <= 1) return lengths;

    const slice_list front = take_front(rest, cut_near_middle(order, rest));
    const bool front_belongs = total_bytes(front) <= num_bytes;
    if (front_belongs) num_bytes -= total_bytes(front);
    for (std::size_t i = 0; i < open.size(); ++i) {
      unknown[open[i]] = front_belongs ? rest[i] : front[i];
      if (front_belongs) lengths[open[i]] += front[i].size();
    }
  }
}

slice_list take_front(slice_list& slices, std::span<const std::size_t> lengths) {
  slice_list front(slices.size());
  for (std::size_t i = 0; i < slices.size(); ++i) {
    front[i] = slices[i].substr(0, lengths[i]);
    slices[i].remove_prefix(front[i].size());
  }
  return front;
}

} // namespace squaresort::detail
