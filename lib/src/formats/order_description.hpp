#pragma once

#include "formats/sniff/compression.hpp"

#include <string>
#include <vector>

namespace squaresort::detail {

enum class format_family : std::uint8_t { records = 1, lines = 2, tables = 4, documents = 8 };

/// Throws `usage_error` if the job has a setting that is only for other formats.
void refuse_other_settings(const file_job& job, format_family own);

/// All that a job's output depends on beside its inputs, as the program's long flags. Equal lists
/// give equal output, so a checkpoint and each rank know their job by it.
std::vector<setting> describe_order(const file_job& job, std::string_view format_name,
                                    std::vector<setting> of_format);

/// Takes the fingerprint of a locale's order out of such a list, since no flag sets it.
std::string take_collation(std::vector<setting>& settings);

/// Puts such a list in its one order, which is by name.
std::vector<setting> in_normal_order(std::vector<setting> settings);

} // namespace squaresort::detail
