#include "formats/convert/read_limits.hpp"

#include "support/sizes.hpp"

#include <squaresort/error.hpp>

#include <fmt/format.h>

namespace squaresort::detail {

void read_allowance::claim_window(std::uint64_t num_bytes, const input_file& input) {
  if (num_bytes > limits.max_window_bytes) {
    const std::string enough = format_budget(limits.budget_per_window * num_bytes);
    throw usage_error(fmt::format("{} needs {} to be decompressed, more than the budget has for "
                                  "that; a memory budget of {} would do",
                                  input.name(), format_size(num_bytes), enough),
                      {{"memory", enough}});
  }
  for (std::size_t seen = largest_window_;
       seen < num_bytes && !largest_window_.compare_exchange_weak(seen, num_bytes);) {
  }
}

} // namespace squaresort::detail
