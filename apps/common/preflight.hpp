#pragma once

#include "io/disk.hpp"

namespace squaresort::cli {

struct resources;

struct space_needs {
  std::uint64_t scratch_bytes = 0;
  std::uint64_t output_bytes = 0;
  std::filesystem::path output{}; ///< Empty for a stream.
};

/// Checks that every disk can be written, and that the disks together and the output have room.
/// Places on one file system share its free space. Throws `io_error` with the place and the bytes.
void check_space(const std::vector<detail::disk_spec>& disks, const space_needs& needs);

/// Warns of scratch that would take memory.
void warn_of_ram_disks(const resources& settings, const std::vector<detail::disk_spec>& disks);

} // namespace squaresort::cli
