#pragma once

#include "engine/plan/context.hpp"
#include "engine/plan/forecast.hpp"
#include "records/fixed/host_order.hpp"
#include "support/files.hpp"

namespace squaresort::test {

/// Runs the engine from a string to a string, with a budget so small that little data goes deep.
struct engine_runner {
  options settings{.memory = detail::mib, .threads = 2};
  std::vector<std::uint64_t> caps{UINT64_MAX}; ///< One for each disk.
  bool from_pipe = false;
  bool unique = false;

  report figures; ///< With the input and the output counted in.

  std::string sort(const detail::record_order& order, std::string_view input);
  [[nodiscard]] detail::sort_plan plan_for(const detail::record_order& order,
                                           std::uint64_t size) const;
  [[nodiscard]] double passes() const {
    return static_cast<double>(figures.bytes_read + figures.bytes_written) /
           static_cast<double>(figures.input_bytes);
  }

  std::string output; ///< Also after a failure.
};

} // namespace squaresort::test
