#pragma once

#include <string>
#include <vector>

#include "formats/sniff/compression.hpp"

namespace squaresort::detail {

enum class format_family : std::uint8_t { records = 1, lines = 2, tables = 4 };

/// Throws `usage_error` if the job has a setting that is only for other formats.
void refuse_other_settings(const file_job& job, format_family own);

/// The format, the order and the compression as the program's long flags, as a checkpoint stores
/// them.
std::string describe_order(std::string_view format_name, const file_job& job,
                           const compression& codecs);

/// The settings that a description names.
std::vector<setting> settings_in(std::string_view description);

/// Whether two descriptions give the same order. Checkpoints of version 1 have the flags as they
/// were typed: repeated, with leading zeros, or in another spelling.
bool same_order(std::string_view description, std::string_view other);

} // namespace squaresort::detail
