#pragma once

#include "engine/plan/context.hpp"
#include "job/setup/conversion_plan.hpp"

#include <squaresort/file_job.hpp>

#include <vector>

namespace squaresort::detail {

/// What a file job's budget comes to for the engine.
struct job_budget {
  job_budget(const file_job& job, const options& given, input_state state = input_state::unsorted);

  /// Takes from the engine what parsers and codecs need, now that the inputs have been looked at.
  /// Throws `usage_error`.
  void cover_conversions(const input_set& inputs, std::span<const codec_choice> outputs);
  /// What the readers are held to.
  [[nodiscard]] read_limits reading() const;

  /// What a sort of `input_bytes` asks of the planner. Throws `usage_error` if the budget is too
  /// small.
  [[nodiscard]] plan_request request(const record_layout& layout,
                                     std::optional<std::uint64_t> input_bytes,
                                     const std::vector<scratch_disk>& disks) const;

  options engine;           ///< With defaults in place of zeros, and only the engine's memory.
  std::size_t memory_bytes; ///< All of the budget.
  input_state given_state;
  bool resumable;
  bool any_line_length;
  conversion_plan conversions;
};

} // namespace squaresort::detail
