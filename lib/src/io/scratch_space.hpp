#pragma once

#include "io/disk.hpp"

namespace squaresort::detail {

/// Equal stretches of several disks, over which a stream's bytes are dealt in stripes.
struct stripe_row {
  struct extent {
    std::uint32_t disk;
    std::uint64_t offset;
  };

  std::uint64_t extent_bytes = 0;
  std::uint64_t stripe_bytes = 0;
  std::vector<extent> extents;

  [[nodiscard]] std::uint64_t size() const { return extent_bytes * extents.size(); }
  /// How many of the row's first `num_bytes` lie in extent number `index`.
  [[nodiscard]] std::uint64_t share(std::size_t index, std::uint64_t num_bytes) const;
};

/// All the disks of one sort, as one pool of rows. For one thread at a time.
class scratch_space {
public:
  explicit scratch_space(disk_list disks, bool checksums = true)
      : disks_(std::move(disks)), checksums_(checksums), dealt_(disks_.size()) {}

  /// Says how much the sort will need, so that space can be claimed in few steps.
  void expect(std::uint64_t num_bytes);

  /// A row of about `wanted_bytes` over the disks that have room. Throws when all are full.
  stripe_row allocate_row(std::uint64_t wanted_bytes, std::uint64_t block_bytes);
  /// Frees the bytes of `row` from `begin` to `end`.
  void release(const stripe_row& row, std::uint64_t begin, std::uint64_t end,
               bool discard) noexcept;
  /// Frees the end of `row`, which was never written, and lets those disks go first next time.
  void trim(const stripe_row& row, std::uint64_t used_bytes) noexcept;

  /// One block on the disk `preferred` or, if that is full, on the next that has room.
  stripe_row::extent allocate_block(std::uint32_t preferred, std::uint64_t num_bytes);

  [[nodiscard]] const disk_list& disks() const { return disks_; }
  [[nodiscard]] bool any_spinning() const;
  [[nodiscard]] std::uint64_t peak_bytes() const { return peak_bytes_; }

  /// The benchmark turns them off, to measure what they cost.
  [[nodiscard]] bool has_checksums() const { return checksums_; }

private:
  void note_peak();
  [[noreturn]] void throw_full() const;

  disk_list disks_;
  bool checksums_;
  std::vector<std::uint64_t> dealt_;
  std::uint64_t ahead_bytes_ = 0;
  std::uint64_t peak_bytes_ = 0;
};

} // namespace squaresort::detail
