#pragma once

#include "formats/format_context.hpp"
#include "records/keys/line_key.hpp"

#include <squaresort/file_job.hpp>

namespace squaresort::detail {

/// Those that the job gives for all keys.
line_modifiers modifiers_of(const file_job& job);

/// The order of lines that a job asks for. Keys without a modifier of their own get the job's.
/// Throws `usage_error` for a bad key, a missing locale, and orders that exclude each other.
line_options line_options_of(const file_job& job, rule_set rules = rule_set::current);

} // namespace squaresort::detail
