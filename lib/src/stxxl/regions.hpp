#pragma once

#include <squaresort/detail/vector_range.hpp>

#include <memory>

namespace squaresort::detail {

/// The free space of one of STXXL's files. Its block sizes are template arguments, but underneath
/// it only keeps a map, so blocks of power-of-two sizes can be split and joined at will.
/// Thread-safe.
class region_allocator {
public:
  virtual ~region_allocator() = default;

  /// Any number of bytes up to 1 GiB, in one piece. The file grows as needed.
  virtual std::uint64_t allocate(std::uint64_t num_bytes) = 0;
  /// Any part of what was allocated.
  virtual void free(std::uint64_t offset, std::uint64_t num_bytes) = 0;
};

/// The space of one of the block manager's files, which the host's vectors share.
std::unique_ptr<region_allocator> make_managed_allocator(stxxl::file& storage);
/// The space of a file that only the caller uses. `storage` must outlive it.
std::unique_ptr<region_allocator> make_private_allocator(stxxl::file& storage);

/// Runs `action` while no other sort uses STXXL's singletons, and turns its exceptions into ours.
void with_stxxl(const std::function<void()>& action);

// Call these two inside `with_stxxl`.

/// The file behind a disk of the block manager.
stxxl::file& managed_file(std::size_t disk_index);
void free_managed_region(region place, std::uint64_t num_bytes);

} // namespace squaresort::detail
