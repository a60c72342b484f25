#pragma once

#include "io/scratch/disk.hpp"

namespace squaresort::detail {

/// The one choice of disks: those that are `given`, or else one in `checkpoint`, in $TMPDIR, in
/// `output_folder` or in /var/tmp, whichever is named first. Those that have no type get `type`.
std::vector<scratch_disk> choose_disks(std::vector<scratch_disk> given, disk_type type,
                                       const std::filesystem::path& output_folder = {},
                                       const std::filesystem::path& checkpoint = {});

/// A nameless file in the folder of `spec`, for direct I/O.
file make_scratch_file(system_calls& calls, const scratch_disk& spec);

/// A disk in such a file, which is made when space is first asked for.
std::shared_ptr<disk> make_private_disk(system_calls& calls, const scratch_disk& spec,
                                        std::uint64_t most_file_bytes = UINT64_MAX);
disk_list make_private_disks(system_calls& calls, const std::vector<scratch_disk>& specs,
                             std::uint64_t most_file_bytes = UINT64_MAX);

} // namespace squaresort::detail
