#pragma once

#include <string>
#include <vector>

#include <squaresort/file_job.hpp>

namespace squaresort::detail {

/// Those of the job's settings that are set and apply only to lines.
std::vector<setting> line_settings(const file_job& job);

/// The format and the order as the program's long flags, as a checkpoint stores them.
std::string describe_order(std::string_view format_name, const file_job& job);

/// The settings that a description names.
std::vector<setting> settings_in(std::string_view description);

/// Whether two descriptions give the same order. Checkpoints of version 1 have the flags as they
/// were typed: repeated, with leading zeros, or in another spelling.
bool same_order(std::string_view description, std::string_view other);

} // namespace squaresort::detail
