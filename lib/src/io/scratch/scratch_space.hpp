#pragma once

#include "io/scratch/disk.hpp"
#include "io/scratch/stripe_row.hpp"

namespace squaresort::detail {

/// Where a single block lies.
struct block_place {
  std::uint32_t disk;
  std::uint64_t offset;
};

/// All the disks of one sort, as one pool of rows. For one thread at a time, but several may
/// allocate at once.
class scratch_space {
public:
  /// The disks join `devices`, which hold whatever else the sort reads and writes. By default they
  /// get a set of their own.
  explicit scratch_space(disk_list disks, const environment& beneath = {},
                         std::shared_ptr<device_set> devices = nullptr);
  ~scratch_space();

  /// Says how much the sort will need, so that space can be claimed in few steps.
  void expect(std::uint64_t num_bytes);

  /// A row of about `wanted_bytes`, in which each disk has the share that suits its device. A disk
  /// without a share is used only when the others are full. Throws when all are.
  stripe_row allocate_row(std::uint64_t wanted_bytes, std::uint64_t block_bytes);
  /// Frees the bytes of `row` from `begin` to `end`.
  void release(const stripe_row& row, std::uint64_t begin, std::uint64_t end,
               bool discard) noexcept;
  /// Frees the end of `row`, which was never written, and lets those disks go first next time.
  void trim(const stripe_row& row, std::uint64_t used_bytes) noexcept;

  /// One block on the disk `preferred` or, if that is full, on the next that has room.
  block_place allocate_block(std::uint32_t preferred, std::uint64_t num_bytes);

  [[nodiscard]] const disk_list& disks() const { return disks_; }
  [[nodiscard]] const device_set& devices() const { return *devices_; }
  [[nodiscard]] bool any_spinning() const;
  /// What the sort holds and could still get, by the caps and the file systems.
  [[nodiscard]] std::uint64_t capacity_bytes() const;
  [[nodiscard]] std::uint64_t peak_bytes() const { return peak_bytes_; }

  /// The benchmark turns them off, to measure what they cost.
  [[nodiscard]] bool has_checksums() const { return beneath_.checksums; }
  [[nodiscard]] serial_meter* meter() const { return beneath_.meter; }

private:
  /// The row is empty if no disk with a weight has room.
  stripe_row try_row(std::uint64_t wanted_bytes, std::uint64_t block_bytes,
                     const std::vector<double>& weights);
  std::vector<std::uint32_t> deal_order(const std::vector<double>& weights, std::uint64_t leeway);
  void note_peak();
  [[noreturn]] void throw_full() const;

  disk_list disks_;
  environment beneath_;
  std::shared_ptr<device_set> devices_;
  mutable std::mutex allocating_;
  std::vector<std::uint64_t> dealt_;
  std::uint64_t num_draws_ = 0;
  std::uint64_t ahead_bytes_ = 0;
  std::atomic<std::uint64_t> peak_bytes_ = 0;
};

} // namespace squaresort::detail
