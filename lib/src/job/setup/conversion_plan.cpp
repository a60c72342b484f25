#include "job/setup/conversion_plan.hpp"

#include "formats/compression/decompression.hpp"
#include "job/input/input_tracks.hpp"
#include "support/sizes.hpp"

#include <fmt/format.h>

namespace squaresort::detail {
namespace {

/// A decoder may take half of the budget. The slack lets a window of just that size pass with its
/// buffers.
std::size_t most_for_codecs(std::size_t memory_bytes) {
  return memory_bytes / 2 + std::min(memory_bytes / 16, mib);
}

read_limits limits_for_lanes(std::size_t memory_bytes, unsigned threads, std::size_t lanes) {
  // One thread more than there are cores keeps them busy while a batch is read.
  constexpr std::size_t useful_block_bytes = 16 * kib;
  const std::size_t for_blocks = memory_bytes / 256 / lanes;
  const std::size_t wanted = threads == 1 ? 1 : divide_up(threads, lanes) + 1;
  const std::size_t own = std::clamp<std::size_t>(for_blocks / useful_block_bytes, 1, wanted);
  return {.max_record_bytes = std::min(memory_bytes / 32 + 1, gib),
          .batch_bytes = std::clamp(memory_bytes / 32 / lanes, page_bytes, 32 * mib),
          .block_bytes = std::clamp(for_blocks / own, page_bytes, read_limits{}.block_bytes),
          .threads = static_cast<unsigned>(own),
          .max_window_bytes = most_for_codecs(memory_bytes),
          .budget_per_window = 2,
          .library_buffer_bytes = std::max(memory_bytes / 4, 16 * mib)};
}

/// Two batches, which a long row may stretch; that row with its keys; and what the threads make of
/// their blocks, while as much is being handed on.
std::size_t parser_bytes(const read_limits& limits, std::size_t lanes, bool is_wide) {
  const std::size_t results = lanes * limits.threads * limits.block_bytes * 3;
  return 3 * limits.max_record_bytes + results +
         (is_wide ? lanes * limits.batch_bytes / 2 + results : 0);
}

/// Fits the lanes and their windows to the budget, and returns what the decoders take.
std::size_t plan_decoders(conversion_plan& plan, std::size_t memory_bytes, unsigned threads,
                          std::size_t window_bytes) {
  const auto lane_bytes = [&] {
    return encoded_block_bytes(plan.reading) + plan.reading.threads * decoder_state_bytes;
  };
  plan.most_lanes = std::min(affordable_decoders(memory_bytes, window_bytes), plan.most_lanes);
  plan.reading = limits_for_lanes(memory_bytes, threads, plan.most_lanes);
  plan.reading.threads =
      std::clamp(static_cast<unsigned>(memory_bytes / 16 / plan.most_lanes / decoder_state_bytes),
                 1U, plan.reading.threads);
  // A later member or pipe may have a larger window than any that has been seen.
  plan.reading.budget_per_window = 16 * plan.most_lanes;
  plan.reading.max_window_bytes =
      std::max(window_bytes, memory_bytes / plan.reading.budget_per_window);
  return plan.most_lanes * (plan.reading.max_window_bytes + lane_bytes());
}

/// Chooses the number of encoders, and returns what they take.
std::size_t plan_encoders(conversion_plan& plan, std::size_t memory_bytes, unsigned threads,
                          const std::vector<codec_choice>& kinds) {
  std::size_t one_of_each = 0;
  for (const codec_choice& each : kinds)
    one_of_each += each.kind->library().encoder_bytes(each.level);
  // In a tiny budget, the state of the usual levels comes on top.
  if (one_of_each > std::max(most_for_codecs(memory_bytes), 2 * mib)) {
    const std::string enough = format_budget(2 * one_of_each);
    throw usage_error(
        fmt::format("{} at level {} needs {}; choose a lower level, or a memory budget "
                    "of {}",
                    kinds.front().kind->name, kinds.front().level, format_size(one_of_each),
                    enough),
        {{"output-compression"}, {"memory", enough}});
  }
  plan.most_encoders = std::clamp<std::size_t>(memory_bytes / 4 / one_of_each, 1, threads);
  return plan.most_encoders * one_of_each;
}

std::vector<codec_choice> distinct_codecs(std::span<const codec_choice> outputs) {
  std::vector<codec_choice> kinds;
  for (const codec_choice& chosen : outputs) {
    if (chosen.kind != nullptr && std::ranges::count(kinds, chosen) == 0) kinds.push_back(chosen);
  }
  return kinds;
}

} // namespace

read_limits first_read_limits(std::size_t memory_bytes, unsigned threads) {
  return limits_for_lanes(memory_bytes, threads, 1);
}

std::size_t affordable_decoders(std::size_t memory_bytes, std::size_t window_bytes) {
  return std::max<std::size_t>(memory_bytes / 3 / (window_bytes + 3 * decoder_state_bytes), 1);
}

conversion_plan plan_conversions(std::size_t memory_bytes, unsigned threads,
                                 const input_set& inputs, std::span<const codec_choice> outputs,
                                 input_state given) {
  const bool merges = given == input_state::sorted;
  const format_traits format = inputs.format().traits();
  bool converts = format.carries_keys;
  bool decodes = false;
  for (const input_set::entry& each : inputs.entries()) {
    converts = converts || each.is_converted;
    decodes = decodes || each.is_decoded || (!each.was_seen && format.line_end);
  }
  const bool is_wide =
      inputs.start().encoding.value_or(text_encoding::bytes) != text_encoding::bytes;

  conversion_plan plan{first_read_limits(memory_bytes, threads)};
  if (format.library_bytes > 0) {
    // Each open file holds a page of every column.
    plan.most_lanes = merges ? std::max<std::size_t>(memory_bytes / (256 * mib), 2) : 1;
    plan.num_bytes = format.library_bytes + (merges ? 2 : 1) * plan.reading.library_buffer_bytes +
                     memory_bytes / 10;
    plan.has_readers = true;
    return plan;
  }
  std::size_t reading_bytes = 0;
  plan.has_readers = converts || decodes;
  if (plan.has_readers) {
    // Each lane of a parser has the start of its file and some pages, however little its share is.
    plan.most_lanes = merges
                          ? std::min(count_open_inputs(inputs, 0), memory_bytes / (768 * kib) + 1)
                          : count_lanes(inputs, 0);
    plan.reading = limits_for_lanes(memory_bytes, threads, plan.most_lanes);
  }
  if (decodes)
    reading_bytes = plan_decoders(plan, memory_bytes, threads, inputs.allowance.largest_window());
  if (converts)
    reading_bytes += parser_bytes(plan.reading, plan.most_lanes, is_wide) +
                     (merges ? plan.most_lanes * 128 * kib : 0);

  // The pieces in flight take a thirtieth of the budget, and so does each copy of them.
  const std::vector<codec_choice> kinds = distinct_codecs(outputs);
  const std::size_t copies = (format.carries_keys ? 1 : 0) + (kinds.empty() ? 0 : 1);
  const std::size_t writing_bytes =
      (is_wide ? 2 * (copies + 1) : copies) * (memory_bytes / 30) +
      (kinds.empty() ? 0 : plan_encoders(plan, memory_bytes, threads, kinds));
  plan.num_bytes = merges ? reading_bytes + writing_bytes : std::max(reading_bytes, writing_bytes);
  return plan;
}

} // namespace squaresort::detail
