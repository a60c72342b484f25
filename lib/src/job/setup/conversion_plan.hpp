#pragma once

#include "job/input/input_set.hpp"

namespace squaresort::detail {

/// Whether a job sorts its inputs, or only merges them.
enum class input_state : std::uint8_t { unsorted, sorted };

/// What parsers and codecs get of a job's budget. They have buffers of their own, beside the
/// engine's.
struct conversion_plan {
  read_limits reading{};
  std::size_t most_lanes = SIZE_MAX;
  std::size_t most_encoders = 1; ///< For each way in which outputs are compressed.
  /// What reading and writing take. In a sort, one ends before the other begins.
  std::size_t num_bytes = 0;
  bool has_readers = false; ///< Some input is decoded or converted.
};

/// The limits with one lane, which hold while the inputs are first looked at.
read_limits first_read_limits(std::size_t memory_bytes, unsigned threads);

/// How many inputs can be decoded at once, with windows of this size.
std::size_t affordable_decoders(std::size_t memory_bytes, std::size_t window_bytes);

/// Throws `usage_error` if the budget is too small for the level of an output.
conversion_plan plan_conversions(std::size_t memory_bytes, unsigned threads,
                                 const input_set& inputs, std::span<const codec_choice> outputs,
                                 input_state given);

} // namespace squaresort::detail
