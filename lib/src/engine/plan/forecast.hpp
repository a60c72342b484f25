#pragma once

#include "engine/plan/plan.hpp"

namespace squaresort::detail {

/// What a plan comes to for an input of known size, in random order, with no compression.
struct forecast {
  unsigned levels = 0;
  std::uint64_t columns = 0;
  std::uint64_t buckets = 0;
  std::uint64_t column_bytes = 0;
  std::uint64_t slice_bytes = 0;
  std::size_t parts_at_once = 1;
  std::uint64_t scratch_bytes = 0; ///< At the peak, on all disks together.
  std::uint64_t output_bytes = 0;
  std::uint64_t bytes_moved = 0; ///< Read and written: input, scratch and output.
};

forecast fitted_forecast(const sort_plan& plan, std::uint64_t input_bytes);

/// Lines are taken to have 100 bytes.
inline std::size_t likely_record_bytes(const sort_plan& plan) {
  return plan.request.record_bytes != 0 ? plan.request.record_bytes : 100;
}

} // namespace squaresort::detail
