#pragma once

#include "io/files/part_names.hpp"

#include <squaresort/file_job.hpp>

// What can be known of a job before any work, beside its room.

namespace squaresort::detail {

/// Throws `usage_error` for outputs that can never be written: one that is named twice, a stream
/// into an input, a pattern without parts, and a report in place of another of the job's files.
void check_outputs(const file_job& job);

/// Whether the job's outputs are patterns for parts of a given size.
bool is_numbered(const file_job& job);

/// Throws `usage_error` if files match `names`, unless the job `may_replace` them and can.
void check_parts(const part_names& names, bool may_replace);

/// Throws `usage_error` if two inputs of a merge would take turns at the same pipe.
void refuse_repeated_pipes(const file_job& job);

/// Warns of each output that is another user's file, since only root can let it stay theirs.
void warn_of_new_owner(const file_job& job);

/// Warns of scratch that would take memory, and of a budget that the machine cannot give.
void warn_of_memory(const file_job& job, const std::vector<scratch_disk>& disks,
                    std::size_t budget);

} // namespace squaresort::detail
