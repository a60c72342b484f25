#pragma once

#include <cstddef>

namespace stxxl {
class ufs_file_base;
}

namespace squaresort::detail {

// What STXXL has no public call for. Only private_members.cpp names its members, and that file
// builds with no other version. Call these inside `with_stxxl`.

/// Whether STXXL has printed its banner and opened its log files.
bool stxxl_started();

/// STXXL's public ways to count its disks all load a default one, after which adding another
/// aborts. This asks without side effects.
bool stxxl_has_disks();

int descriptor_of(const stxxl::ufs_file_base& storage);

/// Whether a disk of the block manager grows in silence. One of a fixed size grows too, but prints
/// warnings as it does.
bool& grows_in_silence(std::size_t disk_index);

} // namespace squaresort::detail
