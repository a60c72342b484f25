#pragma once

#include "engine/fitted_shape.hpp"
#include "io/stream.hpp"

namespace squaresort::detail {

/// How a sort is made resumable. Only the fitted shape can be.
struct resumption {
  progress_journal* journal = nullptr;
  resume_point start{};
  std::string last_record{}; ///< Of the output so far, for `sort_context::unique`.
};

/// Sorts all of `input` into `output`, in the shape that the job's settings name.
void run_sort(sort_context& context, const sort_plan& plan, source& input, sink& output,
              resumption resume = {});

} // namespace squaresort::detail
