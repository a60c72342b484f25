#pragma once

#include "engine/fitted_shape.hpp"
#include "engine/plan/forecast.hpp"

namespace squaresort::detail {

/// The algorithm in the paper's geometry, for one track and one part. It saves no progress.
void sort_in_square_shape(sort_context& context, const sort_plan& whole, loader& input,
                          std::span<const output_part> outputs, progress_journal& journal);

forecast square_forecast(const sort_plan& plan, std::uint64_t input_bytes);

} // namespace squaresort::detail
