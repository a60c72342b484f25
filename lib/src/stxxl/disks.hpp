#pragma once

#include "io/disk.hpp"

namespace stxxl {
class file;
}

namespace squaresort::detail {

/// Makes a private, nameless file in each folder and hands them to STXXL's block manager. Does
/// nothing if STXXL has disks already.
void register_disks(const std::vector<scratch_disk>& specs);

/// Whether STXXL would find a config file of its own.
bool has_stxxl_config_file();

/// One sort's view of every disk of the block manager.
/// Throws `usage_error` for a backend that cannot serve part of a block.
disk_list managed_disks(system_calls& calls);

/// A view of the file on which a vector is mapped. It has no space to allocate.
std::shared_ptr<disk> mapped_disk(system_calls& calls, stxxl::file& storage);

/// The file behind a disk of `managed_disks`.
stxxl::file* storage_of(const disk& managed);

} // namespace squaresort::detail
