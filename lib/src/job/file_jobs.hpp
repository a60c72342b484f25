#pragma once

#include "formats/format_table.hpp"

// The public functions, for a format that has been made already.

namespace squaresort::detail {

report sort_files(const file_job& job, file_format& format, const options& settings);
report merge_files(const file_job& job, file_format& format, const options& settings);
check_result check_files(const file_job& job, file_format& format, const options& settings);
plan_result plan_files(const file_job& job, file_format& format, const options& settings);

/// What a format needs to know of a job with these settings.
format_context context_of(rule_set rules, const options& settings);
/// The same, with the rules of the job's checkpoint.
format_context context_of(const file_job& job, const options& settings);
/// The job with the settings that others of it imply.
file_job in_full(file_job job);
/// The job with the order in which its inputs are merged.
file_job as_merge(file_job job);

/// Whether the job has a checkpoint with progress in it.
bool would_resume(const file_job& job);

/// Any record may sort first. So an input that should be sorted, but looks like a container, is
/// refused only if `work` finds fault with it.
template <class Work> auto on_sorted_inputs(const input_review& review, Work work) {
  try {
    return work();
  } catch (const usage_error&) {
    review.refuse_suspect();
    throw;
  }
}

} // namespace squaresort::detail
