#include "host/block_manager.hpp"

#include "io/scratch/disk.hpp"
#include "support/bytes.hpp"
#include "support/host_exception.hpp"
#include "support/system/write_signals.hpp"

#include <squaresort/error.hpp>

#include <atomic>
#include <bit>
#include <mutex>
#include <thread>

namespace squaresort::detail {
namespace {

/// They are never destroyed, since a sorter may outlive any static object.
struct host_locks {
  std::mutex singletons;
  std::shared_mutex open_files;
  std::atomic<unsigned> num_users = 0;
  std::atomic<bool> used = false; ///< Since `end_host` last looked.
  std::thread::id exiting;

  static host_locks& get() {
    static auto& locks = *new host_locks;
    return locks;
  }
};

core::failure* delete_blocks(core::host& theirs, core::region place, std::uint64_t num_bytes) {
  while (num_bytes > 0) {
    const std::uint64_t part = std::min(std::bit_floor(num_bytes), disk::max_allocation_bytes);
    if (core::failure* const failed = theirs.delete_block(place, part)) return failed;
    place.offset += part;
    num_bytes -= part;
  }
  return nullptr;
}

} // namespace

void throw_if_stxxl_failed(core::failure* failed) {
  try {
    pass_on(failed);
  } catch (const host_exception& thrown) {
    const std::string cause = thrown.what();
    if (cause.find("F_SETLK") == std::string::npos) throw io_error("STXXL failed: " + cause);
    throw io_error("STXXL cannot lock the file of one of its disks: another process has it, or its "
                   "file system has no locks; let squaresort::configure make the disks, which then "
                   "need none (" +
                   cause + ")");
  }
}

block_manager::user::user() { ++host_locks::get().num_users; }
block_manager::user::~user() { --host_locks::get().num_users; }

std::shared_lock<std::shared_mutex> block_manager::hold_open() const {
  std::shared_lock lock(host_locks::get().open_files);
  host_locks::get().used = true;
  if (std::atomic_ref(theirs_->ended)) lock.unlock();
  return lock;
}

void block_manager::throw_closed() {
  throw io_error("STXXL has closed its disks, since the program is ending");
}

void block_manager::resume() const noexcept {
  // Any other thread would race with the exit handlers.
  if (!std::atomic_ref(theirs_->ended) || host_locks::get().exiting != std::this_thread::get_id())
    return;
  std::size_t num_disks = 0;
  if (core::failure* const failed = theirs_->start(num_disks)) failed->release(failed);
  else std::atomic_ref(theirs_->ended) = false;
}

void block_manager::exclusively(const std::function<core::failure*(core::host&)>& action) const {
  serve([&](core::host& theirs) {
    const std::lock_guard lock(host_locks::get().singletons);
    const without_write_signals quiet;
    throw_if_stxxl_failed(action(theirs));
  });
}

std::optional<core::region> block_manager::allocate(std::size_t disk_number,
                                                    std::uint64_t num_bytes) const {
  // The host's block sizes are template arguments, but underneath it only keeps a map.
  const std::uint64_t taken = std::max<std::uint64_t>(std::bit_ceil(num_bytes), page_bytes);
  core::region block{};
  exclusively([&](core::host& theirs) {
    core::failure* const failed = theirs.new_block(disk_number, taken, block);
    if (failed != nullptr || block.storage == nullptr) return failed;
    return delete_blocks(theirs, {block.storage, block.offset + num_bytes}, taken - num_bytes);
  });
  return block.storage != nullptr ? std::optional(block) : std::nullopt;
}

void block_manager::free(core::region place, std::uint64_t num_bytes) const noexcept {
  std::ignore = while_open([&](core::host& theirs) {
    const std::lock_guard lock(host_locks::get().singletons);
    if (core::failure* const failed = delete_blocks(theirs, place, num_bytes))
      failed->release(failed);
  });
}

void core::end_host(host& ending) noexcept {
  using namespace std::chrono_literals;
  host_locks& locks = host_locks::get();
  // A static destructor may yet use a sorter, so the requests that it has queued get to run out.
  for (int round = 0; round < 100 && locks.num_users > 0 && locks.used.exchange(false); ++round) {
    {
      const std::lock_guard wait_for_requests(locks.open_files);
    }
    std::this_thread::sleep_for(20ms);
  }
  locks.exiting = std::this_thread::get_id();
  std::atomic_ref(ending.ended) = true;
  const std::lock_guard wait_for_requests(locks.open_files);
}

} // namespace squaresort::detail
