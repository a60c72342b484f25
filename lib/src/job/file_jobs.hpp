#pragma once

#include <squaresort/files.hpp>

#include "formats/file_format.hpp"

namespace squaresort::detail {

// The public functions, for a format that has been made already.

report sort_files(const file_job& job, file_format& format, const options& settings);
report merge_files(const file_job& job, file_format& format, options settings);
check_result check_files(const file_job& job, file_format& format, const options& settings);
plan_result plan_files(const file_job& job, file_format& format, const options& settings);

} // namespace squaresort::detail
