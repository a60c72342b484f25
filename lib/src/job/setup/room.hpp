#pragma once

#include "io/os/system_calls.hpp"

#include <squaresort/scratch_disk.hpp>

#include <filesystem>
#include <functional>
#include <vector>

namespace squaresort::detail {

struct space_needs {
  struct output {
    std::filesystem::path path;
    std::uint64_t num_bytes = 0;
    std::uint64_t most_file_bytes = UINT64_MAX; ///< If it is divided into parts of this size.
  };

  std::uint64_t scratch_bytes = 0;
  std::vector<output> outputs{}; ///< Without streams.
  /// Nobody chose the disk, so it need not be usable unless the job is known to need it.
  bool disk_is_default = false;
  bool claims_nothing = false; ///< No room is claimed, even for a moment, so no quota shows.
  /// Asked if there is less: the least that scratch might come to, once it is packed.
  std::function<std::uint64_t()> least_scratch_bytes{};
};

/// Checks that every disk can be written, and that the disks together and the output have room.
/// Places on one file system share its free space. Throws `io_error` with the place and the bytes.
void check_space(system_calls& calls, const std::vector<scratch_disk>& disks,
                 const space_needs& needs);

} // namespace squaresort::detail
