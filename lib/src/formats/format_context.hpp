#pragma once

#include <cstdint>

namespace squaresort::detail {

/// What a format needs to know beside the job's own settings.
struct format_context {
  std::uint64_t seed = 0; ///< Of a random order.
  /// Records are to go without their keys if the order allows, so that any offset finds one.
  bool prefers_bare_records = false;
  /// The job goes on from a checkpoint of 0.2.0 or earlier. Its columns hold keys and offsets by
  /// the rules of then, so it must do without the corrections since.
  bool has_old_rules = false;
};

} // namespace squaresort::detail
