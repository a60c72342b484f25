#pragma once

#include "host/block_manager.hpp"
#include "io/scratch/disk.hpp"

namespace squaresort::detail {

/// One sort's view of some of the host's files.
///
/// Requests go to a file's descriptor through our own queues, if the host lends it. STXXL's queues
/// serve one request at a time, lose errno and are not safe to share among threads, and its
/// `linuxaio` and `mmap` backends hide or die of a full disk.
struct host_disks {
  /// Every disk of the block manager. `unless_known` is the type of those that the host knows
  /// nothing of. Throws `usage_error` for a backend that cannot be used safely.
  static host_disks managed(block_manager blocks, system_calls& calls,
                            disk_type unless_known = disk_type::automatic);
  /// The file on which a vector is mapped. It has no space to allocate.
  static host_disks mapped(block_manager blocks, system_calls& calls, void* storage);

  /// Which of the disks is in that file.
  [[nodiscard]] std::uint32_t number_of(void* storage) const;

  disk_list disks;
  std::vector<void*> storages; ///< The host's file for each.
};

/// Where a sort of the host keeps its scratch: in the folders of `settings`, or else on the disks
/// of `blocks`, or else in the usual folder.
disk_list scratch_disks(core::host* blocks, const options& settings);

} // namespace squaresort::detail
