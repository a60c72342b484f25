#include "stxxl/regions.hpp"

#include "io/disk.hpp"
#include "stxxl/private_members.hpp"
#include "support/write_signals.hpp"

#include <squaresort/error.hpp>

#include <stxxl/bits/mng/block_manager.h>
#include <stxxl/bits/mng/disk_allocator.h>

#include <bit>
#include <mutex>

namespace squaresort::detail {
namespace {

/// Calls `use` with a block id of the least power-of-two size that is at least `num_bytes`.
template <unsigned Size = 1, class Use>
void with_block_id(std::uint64_t num_bytes, const Use& use) {
  if constexpr (Size < disk::max_allocation_bytes) {
    if (num_bytes > Size) return with_block_id<2 * Size>(num_bytes, use);
  }
  use(stxxl::BID<Size>());
}

/// `Owner` is the block manager, or one of the allocators that it is made of.
template <class Owner> void free_blocks(Owner& owner, region place, std::uint64_t num_bytes) {
  while (num_bytes > 0) {
    const std::uint64_t part = std::min(std::bit_floor(num_bytes), disk::max_allocation_bytes);
    with_block_id(part, [&](auto id) {
      id.storage = place.storage;
      id.offset = static_cast<stxxl::int64>(place.offset);
      owner.delete_block(id);
    });
    place.offset += part;
    num_bytes -= part;
  }
}

/// Takes a block by `allocate(id)`, and frees what it has beyond `num_bytes`.
template <class Owner, class Allocate>
region allocate_exactly(Owner& owner, std::uint64_t num_bytes, const Allocate& allocate) {
  region place{};
  with_block_id(num_bytes, [&](auto id) {
    allocate(id);
    place = {id.storage, static_cast<std::uint64_t>(id.offset)};
  });
  free_blocks(owner, {place.storage, place.offset + num_bytes},
              std::bit_ceil(num_bytes) - num_bytes);
  return place;
}

/// Our regions are larger than the host's blocks, so a disk of a fixed size may have no gap for
/// one. STXXL then extends it in any case. While this object lives, it prints nothing about that.
class silent_growth {
public:
  explicit silent_growth(std::size_t disk_index)
      : setting_(grows_in_silence(disk_index)), before_(std::exchange(setting_, true)) {}
  ~silent_growth() { setting_ = before_; }

private:
  bool& setting_;
  bool before_;
};

region allocate_managed(std::size_t disk_index, std::uint64_t num_bytes) {
  stxxl::block_manager& manager = *stxxl::block_manager::get_instance();
  return allocate_exactly(manager, num_bytes, [&](auto& id) {
    const silent_growth quiet(disk_index);
    manager.new_block(stxxl::single_disk(disk_index), id);
  });
}

class managed_allocator final : public region_allocator {
public:
  explicit managed_allocator(stxxl::file& storage) : storage_(storage) {}

  std::uint64_t allocate(std::uint64_t num_bytes) override {
    std::uint64_t offset = 0;
    with_stxxl([&] {
      offset =
          allocate_managed(static_cast<std::size_t>(storage_.get_allocator_id()), num_bytes).offset;
    });
    return offset;
  }
  void free(std::uint64_t offset, std::uint64_t num_bytes) override {
    with_stxxl([&] { free_managed_region({&storage_, offset}, num_bytes); });
  }

private:
  stxxl::file& storage_;
};

class private_allocator final : public region_allocator {
public:
  explicit private_allocator(stxxl::file& storage) : blocks_(&storage, growing_from_nothing()) {}

  std::uint64_t allocate(std::uint64_t num_bytes) override {
    return allocate_exactly(blocks_, num_bytes,
                            [this](auto& id) { blocks_.new_blocks(&id, &id + 1); })
        .offset;
  }
  void free(std::uint64_t offset, std::uint64_t num_bytes) override {
    free_blocks(blocks_, {nullptr, offset}, num_bytes);
  }

private:
  static stxxl::disk_config growing_from_nothing() {
    stxxl::disk_config config;
    config.size = 0;
    config.autogrow = true;
    return config;
  }

  stxxl::disk_allocator blocks_;
};

} // namespace

std::unique_ptr<region_allocator> make_managed_allocator(stxxl::file& storage) {
  return std::make_unique<managed_allocator>(storage);
}

std::unique_ptr<region_allocator> make_private_allocator(stxxl::file& storage) {
  return std::make_unique<private_allocator>(storage);
}

void with_stxxl(const std::function<void()>& action) {
  static std::mutex for_singletons;
  const std::lock_guard lock(for_singletons);
  const without_write_signals quiet;
  try {
    action();
  } catch (const error&) {
    throw;
  } catch (const std::exception& failure) {
    const std::string cause = failure.what();
    if (cause.find("F_SETLK") == std::string::npos) throw io_error("STXXL failed: " + cause);
    throw io_error("STXXL cannot lock the file of one of its disks: another process has it, or its "
                   "file system has no locks; let squaresort::configure make the disks, which then "
                   "need none (" +
                   cause + ")");
  }
}

stxxl::file& managed_file(std::size_t disk_index) {
  // Only a block tells which file stands behind a disk.
  const region probe = allocate_managed(disk_index, page_bytes);
  free_managed_region(probe, page_bytes);
  return *probe.storage;
}

void free_managed_region(region place, std::uint64_t num_bytes) {
  free_blocks(*stxxl::block_manager::get_instance(), place, num_bytes);
}

} // namespace squaresort::detail
