#pragma once

#include "io/files/rename_log.hpp"

// The steps of a `rename_log`. How far they have come shows in the files themselves, so any process
// can take them on from wherever another was killed.

namespace squaresort::detail {

struct rename_progress {
  bool has_begun = false; ///< Some output is no longer as it was.
  bool has_ended = true;  ///< No step is left.
  /// An output that has changed or vanished since, or has lost its hidden new file; empty if none.
  std::filesystem::path disturbed{};
  bool is_blocked = false; ///< Such an output may lack its new records.
};

rename_progress survey_renames(const rename_log& log);

/// Takes the steps that are left, durably. It passes over outputs that are disturbed.
void finish_renames(system_calls& calls, const rename_log& log);

/// Takes all steps, durably, for the job that has listed them. After an error it undoes them, and
/// calls `undone` if that has worked, before it throws.
void make_renames(system_calls& calls, const rename_log& log, bool is_alone,
                  const std::function<void()>& undone);

} // namespace squaresort::detail
