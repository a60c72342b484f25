#pragma once

#include "engine/fitted_shape.hpp"
#include "engine/plan/forecast.hpp"

namespace squaresort::detail {

/// One shape of the recursion.
struct geometry {
  void (*sort)(sort_context&, const sort_plan&, loader&, std::span<const output_part>,
               progress_journal&);
  forecast (*foresee)(const sort_plan&, std::uint64_t input_bytes);
  /// It makes columns of any tracks, and writes any sections of them. So it can read several
  /// devices, write parts, stop at a limit, save its progress and be shared among ranks.
  bool has_columns;
};

const geometry& geometry_of(shape chosen);

/// What the plan comes to, in the shape that the settings name.
inline forecast make_forecast(const sort_plan& plan, shape chosen) {
  return geometry_of(chosen).foresee(plan, plan.request.input_bytes.value_or(0));
}

/// Sorts all of `input` into the parts of `output`, in the shape that the settings name.
void run_sort(sort_context& context, const sort_plan& plan, std::span<track> input,
              std::span<const output_part> output, progress_journal& journal);
/// The same from one source to one sink.
void run_sort(sort_context& context, const sort_plan& plan, source& input, sink& output);

/// Like `run_sort`, for tracks that are each in order. Throws `usage_error` if one is not.
void run_merge(sort_context& context, const sort_plan& plan, std::span<track> input,
               std::span<const output_part> output, progress_journal& journal);

} // namespace squaresort::detail
