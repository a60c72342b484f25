#pragma once

#include "engine/context.hpp"
#include "engine/journal.hpp"
#include "io/stream.hpp"

namespace squaresort::detail {

/// Sorts all of `input` into `output`, in the shape that the settings name. Only the fitted shape
/// can keep a `journal`.
void run_sort(sort_context& context, const sort_plan& plan, source& input, sink& output,
              progress_journal* journal = nullptr);

} // namespace squaresort::detail
