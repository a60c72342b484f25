#pragma once

#include "engine/columns/journal.hpp"
#include "engine/context.hpp"
#include "engine/output/parts.hpp"
#include "io/stream.hpp"

namespace squaresort::detail {

/// Sorts all of `input` into the parts of `output`, in the shape that the settings name. Only the
/// fitted shape can have several tracks or parts, or keep a `journal`.
void run_sort(sort_context& context, const sort_plan& plan, std::span<track> input,
              std::span<const output_part> output, progress_journal* journal = nullptr);
/// The same from one source to one sink.
void run_sort(sort_context& context, const sort_plan& plan, source& input, sink& output);

/// Like `run_sort`, for tracks that are each in order. Throws `usage_error` if one is not.
void run_merge(sort_context& context, const sort_plan& plan, std::span<track> input,
               std::span<const output_part> output, progress_journal* journal = nullptr);

} // namespace squaresort::detail
