#pragma once

#include "formats/file_format.hpp"
#include "io/os/system_calls.hpp"

#include <squaresort/file_job.hpp>

#include <filesystem>
#include <vector>

namespace squaresort::detail {

// What can be known before any work.

struct space_needs {
  struct output {
    std::filesystem::path path;
    std::uint64_t num_bytes = 0;
  };

  std::uint64_t scratch_bytes = 0;
  std::vector<output> outputs{}; ///< Without streams.
  /// Nobody chose the disk, so it need not be usable unless the job is known to need it.
  bool disk_is_default = false;
  bool claims_nothing = false; ///< No room is claimed, even for a moment, so no quota shows.
};

/// Checks that every disk can be written, and that the disks together and the output have room.
/// Places on one file system share its free space. Throws `io_error` with the place and the bytes.
void check_space(system_calls& calls, const std::vector<scratch_disk>& disks,
                 const space_needs& needs);

/// For `plan`, which is also asked about machines and folders that are not there yet: refuses
/// outputs that exist and cannot be replaced, and warns of missing folders and of too little room.
void preview_checks(system_calls& calls, const file_job& job,
                    const std::vector<scratch_disk>& disks, std::uint64_t scratch_bytes,
                    std::uint64_t output_bytes);

/// Throws `usage_error` for settings that do not go together, and for outputs that can never be
/// written. `sort` and `plan` both ask.
void check_settings(const file_job& job, const file_format& format, const options& settings);

/// Throws `usage_error` if two inputs of a merge would take turns at the same pipe.
void refuse_repeated_pipes(const file_job& job);

/// Warns of each output that is another user's file, since only root can let it stay theirs.
void warn_of_new_owner(const file_job& job);

/// Warns of scratch that would take memory, and of a budget that the machine cannot give.
void warn_of_memory(const file_job& job, const std::vector<scratch_disk>& disks,
                    std::size_t budget);

} // namespace squaresort::detail
