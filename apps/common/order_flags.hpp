#pragma once

#include "common/arguments.hpp"

#include <squaresort/file_job.hpp>

namespace squaresort::cli {

/// `--format`, with its help.
flag_set& add_format_flag(flag_set& flags);
flag_set& add_output_compression_flag(flag_set& flags);
/// That, and the flags that choose an order.
flag_set order_flags();

/// A job with the format and the order of these flags.
file_job job_from_order_flags(const arguments& given);

/// What is done with the sorted records: a limit, groups, counts, a shuffle and parts by size.
flag_set operation_flags();
void choose_operations(const arguments& given, file_job& job);

/// Adds what a sort and a merge take beside: the files, and those operations.
void name_files(const arguments& given, file_job& job);

} // namespace squaresort::cli
