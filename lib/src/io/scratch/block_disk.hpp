#pragma once

#include "io/scratch/disk.hpp"

namespace squaresort::detail {

/// A sparse file with a list of its free space. Thread-safe.
class block_store {
public:
  virtual ~block_store() = default;

  /// Any number of bytes up to 1 GiB, in one piece. The file grows as needed, if it may.
  virtual std::optional<std::uint64_t> allocate(std::uint64_t num_bytes) = 0;
  /// Any part of what was allocated.
  virtual void free(std::uint64_t offset, std::uint64_t num_bytes) = 0;

  // As those of `file`.
  virtual bool reserve_unused(std::uint64_t offset, std::uint64_t num_bytes) = 0;
  virtual void discard(std::uint64_t offset, std::uint64_t num_bytes) noexcept = 0;
  virtual void move(direction way, std::uint64_t offset, std::span<char> data) = 0;
  virtual void sync() = 0;
};

/// A disk whose space is used again once it is freed.
std::shared_ptr<disk> make_block_disk(const scratch_disk& spec, std::unique_ptr<block_store> store);

} // namespace squaresort::detail
