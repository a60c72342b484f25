#pragma once

#include "formats/file_format.hpp"
#include "formats/format_context.hpp"

#include <squaresort/files.hpp>

namespace squaresort::detail {

/// `job.format` in lower case, or else what the suffixes of all inputs say, or else nothing.
std::string format_name(const file_job& job);

/// The format of that name. Throws `usage_error`, also for an order that it cannot give, and for
/// files whose names promise another format.
std::unique_ptr<file_format> make_format(const file_job& job, const format_context& context = {});
/// The same for records of a C++ type.
std::unique_ptr<file_format> make_format(const file_job& job, const typed_records& records,
                                         bool guesses_keys, const format_context& context);

} // namespace squaresort::detail
