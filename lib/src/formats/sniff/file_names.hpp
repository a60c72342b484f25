#pragma once

#include <squaresort/file_job.hpp>

#include <optional>
#include <string_view>

// Where a file's name says one thing, and its bytes or the job's format another.

namespace squaresort::detail {

/// The refusal of a file that is named as compressed, as an archive or as another program's table,
/// and is no container that we know. Plain text under such a name passes, as after a download that
/// has unpacked it, unless it is among the `outputs`. `start` is its first page.
std::optional<usage_error> refuse_misnamed(const std::string& path, std::string_view start,
                                           const std::vector<std::string>& outputs);

/// Throws `usage_error` for an input that is named as text and sorted as numbers, and for an output
/// that is named as another format. `format` has `own_suffixes`, each of which ends in a space.
void refuse_misleading_names(const file_job& job, std::string_view format,
                             std::string_view own_suffixes);

} // namespace squaresort::detail
