#include "engine/square/square_plan.hpp"
#include "engine/square/square_shape.hpp"
#include "io/scratch/scratch_stream.hpp"

#include <algorithm>
#include <cmath>

namespace squaresort::detail {

forecast square_forecast(const sort_plan& plan, std::uint64_t input_bytes) {
  if (input_bytes <= plan.in_memory_bytes()) return fitted_forecast(plan, input_bytes);
  const square_plan square = plan_square(
      plan, input_bytes, std::max<std::uint64_t>(input_bytes / likely_record_bytes(plan), 1));
  forecast result{.output_bytes = input_bytes};
  result.column_bytes = square.column_bytes;
  result.columns = divide_up(input_bytes, square.column_bytes);
  result.buckets = square.num_columns;
  result.slice_bytes = divide_up(square.column_bytes, result.buckets);
  // The matrix and its transpose, each with a row to spare.
  result.scratch_bytes = 2 * with_checksums(input_bytes) + input_bytes / rows_per_stream;

  const forecast column = fitted_forecast(square.inner, square.column_bytes);
  result.levels = column.levels + 1;
  double moved = static_cast<double>(column.bytes_moved) /
                 static_cast<double>(square.column_bytes) * static_cast<double>(input_bytes);

  // Each tile reads on to the next sample of each of its columns, and wastes a page there.
  const auto groups = static_cast<double>(square.num_strips);
  if (square.sample_stride_bytes == 0) moved += static_cast<double>(input_bytes);
  const double waste =
      (groups - 1) * static_cast<double>(square.sample_stride_bytes) / 2 + groups * page_bytes;
  moved += 2 * static_cast<double>(with_checksums(input_bytes)) +
           static_cast<double>(result.columns) * waste;

  // Random pivots give buckets of exponentially distributed sizes; a record's own bucket is x
  // times the mean with density x exp(-x).
  constexpr double step = 0.05;
  constexpr int num_steps = 400; // To 20 times the mean, beyond which there is nothing.
  for (int i = 0; i < num_steps; ++i) {
    const double x = (i + 0.5) * step;
    const double bucket_bytes = std::max(1.0, std::min(x * static_cast<double>(square.column_bytes),
                                                       static_cast<double>(input_bytes)));
    const forecast bucket = fitted_forecast(square.inner, static_cast<std::uint64_t>(bucket_bytes));
    moved += x * std::exp(-x) * step * static_cast<double>(input_bytes) *
             static_cast<double>(bucket.bytes_moved) / bucket_bytes;
    if (x < std::log(static_cast<double>(result.buckets)))
      result.levels = std::max(result.levels, bucket.levels + 1);
  }
  result.bytes_moved = static_cast<std::uint64_t>(moved);
  return result;
}

} // namespace squaresort::detail
