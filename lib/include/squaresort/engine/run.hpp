#pragma once

#include <squaresort/engine/fitted_shape.hpp>
#include <squaresort/io/stream.hpp>

namespace squaresort::detail {

/// How a sort is made resumable. Only the fitted shape can be.
struct resumption {
  journal* log = nullptr;
  resume_point start{};
  std::string last_record{}; ///< Of the output so far, for `job::unique`.
};

/// Sorts all of `input` into `output`, in the shape that the job's settings name.
void run_sort(job& owner, const plan& sizes, source& input, sink& output, resumption resume = {});

} // namespace squaresort::detail
