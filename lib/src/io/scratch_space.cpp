#include "io/scratch_space.hpp"

#include "support/sizes.hpp"
#include "support/text.hpp"

#include <squaresort/detail/bytes.hpp>
#include <squaresort/error.hpp>

#include <algorithm>
#include <bit>
#include <numeric>

namespace squaresort::detail {

std::uint64_t stripe_row::share(std::size_t index, std::uint64_t num_bytes) const {
  const std::uint64_t round_bytes = stripe_bytes * extents.size();
  const std::uint64_t rest = num_bytes % round_bytes;
  const std::uint64_t before = index * stripe_bytes;
  return num_bytes / round_bytes * stripe_bytes + std::clamp(rest, before, before + stripe_bytes) -
         before;
}

void scratch_space::expect(std::uint64_t num_bytes) {
  const std::uint64_t for_each_disk = num_bytes / 64 / std::max<std::size_t>(disks_.size(), 1);
  ahead_bytes_ = round_down(std::min<std::uint64_t>(for_each_disk, 256 * mib), page_bytes);
}

stripe_row scratch_space::allocate_row(std::uint64_t wanted_bytes, std::uint64_t block_bytes) {
  std::vector<std::uint32_t> order(disks_.size());
  std::iota(order.begin(), order.end(), 0);
  std::ranges::stable_sort(order, {}, [this](std::uint32_t index) { return dealt_[index]; });

  stripe_row row;
  row.extents.reserve(order.size());
  const std::uint64_t for_each_disk = std::clamp<std::uint64_t>(
      wanted_bytes / order.size(), page_bytes, disk::max_allocation_bytes);
  try {
    // Smaller and smaller rows use up the last of the space.
    for (std::uint64_t size = std::bit_floor(for_each_disk); size >= page_bytes; size /= 2) {
      row.stripe_bytes = std::min(size, block_bytes);
      row.extent_bytes = round_down(size, row.stripe_bytes);
      for (const std::uint32_t index : order) {
        if (const auto offset = disks_[index]->allocate(row.extent_bytes, ahead_bytes_)) {
          row.extents.push_back({index, *offset});
          dealt_[index] += row.extent_bytes;
        }
      }
      if (row.extents.empty()) continue;
      note_peak();
      return row;
    }
  } catch (...) {
    if (!row.extents.empty()) release(row, 0, row.size(), false);
    throw;
  }
  throw_full();
}

void scratch_space::release(const stripe_row& row, std::uint64_t begin, std::uint64_t end,
                            bool discard) noexcept {
  for (std::size_t i = 0; i < row.extents.size(); ++i) {
    const std::uint64_t from = row.share(i, begin);
    disks_[row.extents[i].disk]->release(row.extents[i].offset + from, row.share(i, end) - from,
                                         discard);
  }
}

void scratch_space::trim(const stripe_row& row, std::uint64_t used_bytes) noexcept {
  release(row, used_bytes, row.size(), false);
  for (std::size_t i = 0; i < row.extents.size(); ++i) {
    dealt_[row.extents[i].disk] -= row.extent_bytes - row.share(i, used_bytes);
  }
}

stripe_row::extent scratch_space::allocate_block(std::uint32_t preferred, std::uint64_t num_bytes) {
  for (std::size_t step = 0; step < disks_.size(); ++step) {
    const auto index = static_cast<std::uint32_t>((preferred + step) % disks_.size());
    if (const auto offset = disks_[index]->allocate(num_bytes, ahead_bytes_)) {
      note_peak();
      return {index, *offset};
    }
  }
  throw_full();
}

bool scratch_space::any_spinning() const {
  return std::ranges::any_of(disks_, [](const auto& each) { return each->spinning(); });
}

void scratch_space::note_peak() {
  std::uint64_t used = 0;
  for (const auto& each : disks_) used += each->used_bytes();
  peak_bytes_ = std::max(peak_bytes_, used);
}

void scratch_space::throw_full() const {
  std::string list;
  for (const auto& each : disks_) {
    list += (list.empty() ? "" : ", ") + quote(each->path()) + " holds " +
            format_size(each->used_bytes());
  }
  throw io_error(
      "every scratch disk is full or at its cap (" + list + "); free space or add a disk", ENOSPC);
}

} // namespace squaresort::detail
