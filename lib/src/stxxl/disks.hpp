#pragma once

#include "io/disk.hpp"

#include <functional>

namespace stxxl {
class file;
}

namespace squaresort::detail {

/// Makes a private, nameless file in each folder and hands them to STXXL's block manager. Does
/// nothing if STXXL has disks already.
void register_disks(const std::vector<disk_spec>& specs);

/// Whether STXXL would find a config file of its own.
bool has_stxxl_config_file();

/// One sort's view of every disk of the block manager.
///
/// Space comes from the block manager, but requests go to the descriptor of STXXL's file through
/// our own queues. STXXL's queues serve one request at a time, lose errno and are not safe to
/// share among threads, and its `linuxaio` and `mmap` backends hide or die of a full disk.
/// Throws `usage_error` for a backend that cannot serve part of a block.
disk_list managed_disks();

/// A view of the file on which a vector is mapped. It has no space to allocate.
std::shared_ptr<disk> mapped_disk(stxxl::file& storage);

/// The file behind a disk of `managed_disks`.
stxxl::file* storage_of(const disk& managed);

/// Runs `action` while no other sort uses STXXL, and turns its exceptions into ours.
void with_stxxl(const std::function<void()>& action);

} // namespace squaresort::detail
