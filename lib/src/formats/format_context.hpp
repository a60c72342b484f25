#pragma once

#include <cstdint>

namespace squaresort::detail {

/// Whose rules a job reads its files by. The columns in a checkpoint hold keys and offsets by the
/// rules of the release that began it, so a resumed job must keep those. Checkpoints store these
/// numbers.
enum class rule_set : std::uint8_t { release_0_2 = 2, release_0_3 = 3, current = 4 };

/// What a format needs to know beside the job's own settings.
struct format_context {
  std::uint64_t seed = 0; ///< Of a random order.
  /// Records are to go without their keys if the order allows, so that any offset finds one.
  bool prefers_bare_records = false;
  rule_set rules = rule_set::current;
  /// The types of keys are to be inferred from all rows, and not only from the first.
  bool surveys_all_rows = false;
};

} // namespace squaresort::detail
