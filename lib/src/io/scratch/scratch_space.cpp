#include "io/scratch/scratch_space.hpp"

#include "io/scratch/scratch_shares.hpp"
#include "support/bytes.hpp"
#include "support/sizes.hpp"
#include "support/text.hpp"
#include "support/thread_pool.hpp"

#include <squaresort/error.hpp>

#include <algorithm>
#include <bit>
#include <cmath>
#include <numeric>

namespace squaresort::detail {

scratch_space::scratch_space(disk_list disks, const environment& beneath,
                             std::shared_ptr<device_set> devices)
    : disks_(std::move(disks)), beneath_(beneath),
      devices_(devices ? std::move(devices)
                       : std::make_shared<device_set>(system_calls::of(beneath), disk_type::ssd)),
      dealt_(disks_.size()) {
  for (const auto& each : disks_) each->join(*devices_);
}

scratch_space::~scratch_space() {
  // Closing a file frees its blocks, which takes each file system a while.
  try {
    wait_side_by_side(disks_.size(), [this](std::size_t index) { disks_[index].reset(); });
  } catch (const std::exception&) {
    disks_.clear();
  }
}

void scratch_space::expect(std::uint64_t num_bytes) {
  const std::uint64_t for_each_disk = num_bytes / 64 / std::max<std::size_t>(disks_.size(), 1);
  ahead_bytes_ = round_down(std::min<std::uint64_t>(for_each_disk, 256 * mib), page_bytes);
}

stripe_row scratch_space::allocate_row(std::uint64_t wanted_bytes, std::uint64_t block_bytes) {
  const std::lock_guard lock(allocating_);
  std::vector<const device*> homes;
  for (const auto& each : disks_) homes.push_back(&each->home());
  stripe_row row = try_row(wanted_bytes, block_bytes, disk_weights(*devices_, homes));
  const std::vector<double> alike(disks_.size(), 1);
  if (row.extents.empty()) row = try_row(wanted_bytes, block_bytes, alike);
  for (std::uint64_t size = wanted_bytes; row.extents.empty(); size /= 2) {
    if (size < std::min<std::uint64_t>(wanted_bytes, page_bytes)) throw_full();
    for (const auto& each : disks_) each->forget_being_full();
    row = try_row(size, block_bytes, alike);
  }
  note_peak();
  return row;
}

/// A stream may end within a row, so the disks that are furthest behind come first. Within `leeway`
/// the order is random, or readers at even distances could all meet on the same few disks. Spinning
/// disks get none: their ring holds only one round, which must reach each of them.
std::vector<std::uint32_t> scratch_space::deal_order(const std::vector<double>& weights,
                                                     std::uint64_t leeway) {
  std::vector<std::uint32_t> order;
  std::vector<double> ranks(disks_.size());
  for (std::uint32_t index = 0; index < disks_.size(); ++index) {
    if (weights[index] == 0) continue;
    order.push_back(index);
    const std::uint64_t chance = random_at(0, num_draws_++) % (leeway + 1);
    ranks[index] = static_cast<double>(dealt_[index] + chance) / weights[index];
  }
  std::ranges::sort(order, {}, [&](std::uint32_t index) { return ranks[index]; });
  return order;
}

stripe_row scratch_space::try_row(std::uint64_t wanted_bytes, std::uint64_t block_bytes,
                                  const std::vector<double>& weights) {
  const auto for_each_disk = static_cast<std::uint64_t>(
      static_cast<double>(wanted_bytes) / std::reduce(weights.begin(), weights.end()));
  // Each stripe costs a spinning disk a seek, so a short row takes fewer disks, not shorter
  // stripes.
  const std::uint64_t least =
      any_spinning() ? std::min(block_bytes, std::bit_ceil(wanted_bytes)) : 0;
  const std::vector<std::uint32_t> order =
      deal_order(weights, any_spinning() ? 0 : 4 * for_each_disk);
  stripe_row row;
  row.extents.reserve(order.size());
  try {
    // Smaller and smaller rows use up the last of the space.
    for (std::uint64_t size = std::bit_floor(std::clamp<std::uint64_t>(
             std::max(for_each_disk, least), page_bytes, disk::max_allocation_bytes));
         size >= page_bytes && row.extents.empty(); size /= 2) {
      const std::uint64_t stripe_pages = std::min(size, block_bytes) / page_bytes;
      row.rounds = size / page_bytes / stripe_pages;
      for (const std::uint32_t index : order) {
        const auto stripe = static_cast<std::uint32_t>(
            std::round(static_cast<double>(stripe_pages) * weights[index]) * page_bytes);
        if (stripe == 0 || (least != 0 && row.size() >= wanted_bytes)) continue;
        if (const auto offset = disks_[index]->allocate(row.rounds * stripe, ahead_bytes_)) {
          row.extents.push_back({index, stripe, *offset});
          dealt_[index] += row.rounds * stripe;
        }
      }
    }
  } catch (...) {
    release(row, 0, row.size(), false);
    throw;
  }
  return row;
}

void scratch_space::release(const stripe_row& row, std::uint64_t begin, std::uint64_t end,
                            bool discard) noexcept {
  row.for_each_extent(begin, end,
                      [&](std::uint32_t index, std::uint64_t offset, std::uint64_t length) {
                        disks_[index]->release(offset, length, discard);
                      });
}

void scratch_space::trim(const stripe_row& row, std::uint64_t used_bytes) noexcept {
  release(row, used_bytes, row.size(), false);
  row.for_each_extent(used_bytes, row.size(),
                      [&](std::uint32_t index, std::uint64_t /*offset*/, std::uint64_t length) {
                        dealt_[index] -= length;
                      });
}

block_place scratch_space::allocate_block(std::uint32_t preferred, std::uint64_t num_bytes) {
  const std::lock_guard lock(allocating_);
  for (std::size_t step = 0; step < 2 * disks_.size(); ++step) {
    const auto index = static_cast<std::uint32_t>((preferred + step) % disks_.size());
    if (step >= disks_.size()) disks_[index]->forget_being_full();
    if (const auto offset = disks_[index]->allocate(num_bytes, ahead_bytes_)) {
      note_peak();
      return {index, *offset};
    }
  }
  throw_full();
}

std::uint64_t scratch_space::capacity_bytes() const {
  const std::lock_guard lock(allocating_);
  std::uint64_t total = 0;
  for (const auto& each : disks_) {
    std::error_code unknown;
    std::uint64_t free = std::filesystem::space(each->path(), unknown).available;
    if (unknown) free = std::filesystem::space(folder_of(each->path()), unknown).available;
    if (unknown) free = 0;
    total += std::min(each->cap_bytes(),
                      each->used_bytes() + free / std::max(each->home().num_disks, 1U));
  }
  return total;
}

bool scratch_space::any_spinning() const {
  return std::ranges::any_of(disks_, [](const auto& each) { return each->spinning(); });
}

void scratch_space::note_peak() {
  std::uint64_t used = 0;
  for (const auto& each : disks_) used += each->used_bytes();
  peak_bytes_ = std::max(peak_bytes_.load(), used);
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
