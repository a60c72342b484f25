#include "engine/cuts.hpp"

#include <array>
#include <numeric>
#include <utility>

namespace squaresort::detail {
namespace {

void drop_empty(slice_list& slices) {
  std::erase_if(slices, [](std::string_view slice) { return slice.empty(); });
}

/// One step of a binary search: halves the records that are not yet known to go left or right.
void narrow(const record_order& order, std::string_view& unknown, std::string_view key,
            bool take_equal) {
  const std::string_view probe = order.traits.layout.at(unknown, unknown.size() / 2);
  const bool goes_left = take_equal ? !order.less(key, probe) : order.less(probe, key);
  const std::array<std::string_view, 2> halves{std::string_view(unknown.begin(), probe.begin()),
                                               std::string_view(probe.end(), unknown.end())};
  unknown = halves[goes_left ? 1 : 0];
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

piece_cutter::piece_cutter(const record_order& order, slice_list slices, std::size_t piece_bytes)
    : order_(&order), piece_bytes_(piece_bytes) {
  drop_empty(slices);
  if (!slices.empty()) pending_.push_back(std::move(slices));
}

slice_list piece_cutter::next() {
  slice_list piece = std::move(pending_.back());
  pending_.pop_back();
  while (piece.size() > 1 && total_bytes(piece) > piece_bytes_)
    pending_.push_back(split_off_right(piece));
  if (piece.size() == 1) {
    const std::string_view front = order_->traits.layout.front(piece.front(), piece_bytes_);
    if (front.size() < piece.front().size())
      pending_.push_back({piece.front().substr(front.size())});
    piece.front() = front;
  }
  return piece;
}

/// Which slice's middle record has half of the bytes' middles on either side. At least a quarter
/// of all records lie on either side of it. A quickselect that any comparator leaves in bounds.
std::size_t piece_cutter::weighted_median(const slice_list& slices,
                                          const slice_list& middles) const {
  std::vector<std::size_t> indices(slices.size());
  std::iota(indices.begin(), indices.end(), 0);
  std::size_t wanted = total_bytes(slices) / 2;
  for (std::span<std::size_t> range = indices;;) {
    std::swap(range.back(), range[range.size() / 2]);
    const std::size_t pivot = range.back();
    const auto right = std::partition(range.begin(), range.end() - 1, [&](std::size_t other) {
      return other < pivot ? !order_->less(middles[pivot], middles[other])
                           : order_->less(middles[other], middles[pivot]);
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

slice_list piece_cutter::split_off_right(slice_list& slices) const {
  slice_list right(slices.size());
  std::ranges::transform(slices, right.begin(), [this](std::string_view slice) {
    return order_->traits.layout.at(slice, slice.size() / 2);
  });
  const std::size_t own = weighted_median(slices, right);
  const std::string_view key = right[own];
  // The searches go in step, so that their cache misses overlap.
  std::ranges::copy(slices, right.begin());
  right[own] = key.substr(0, 0);
  for (bool searching = true; std::exchange(searching, false);) {
    for (std::size_t i = 0; i < slices.size(); ++i) {
      if (right[i].empty()) continue;
      narrow(*order_, right[i], key, i < own);
      __builtin_prefetch(right[i].data() + right[i].size() / 2);
      searching = true;
    }
  }
  for (std::size_t i = 0; i < slices.size(); ++i) {
    right[i] = {right[i].begin(), slices[i].end()};
    slices[i].remove_suffix(right[i].size());
  }
  if (total_bytes(slices) == 0) { // The pivot is the least record, so it alone goes left.
    slices[own] = key;
    right[own].remove_prefix(key.size());
  }
  drop_empty(slices);
  drop_empty(right);
  return right;
}

} // namespace squaresort::detail
