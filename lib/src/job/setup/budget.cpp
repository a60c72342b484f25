#include "job/setup/budget.hpp"

#include <algorithm>

namespace squaresort::detail {
namespace {

/// Code, stacks and the heap. Below 64 MiB they would take too much, and come on top instead.
std::size_t beside_the_program(const options& settings, std::size_t num_disks) {
  constexpr std::size_t code_bytes = 9 * mib;
  constexpr std::size_t stack_bytes = 64 * kib; // What a thread really touches.
  const std::size_t covering = std::max(settings.memory, 64 * mib);
  const std::size_t stacks = (settings.threads + 4 * num_disks) * stack_bytes;
  const std::size_t heap_slack = covering / 128;
  return std::min(settings.memory,
                  covering - code_bytes - std::min(covering / 16, stacks) - heap_slack);
}

} // namespace

job_budget::job_budget(const file_job& job, const options& given, input_state state)
    : engine(with_defaults(given)), memory_bytes(engine.memory), given_state(state),
      resumable(!job.checkpoint.empty()), any_line_length(job.any_line_length),
      conversions{first_read_limits(memory_bytes, std::min(engine.threads, max_threads))} {
  if (job.whole_process) engine.memory = beside_the_program(engine, job.disks.size());
  // What is kept of each input shows only where there are thousands.
  std::size_t for_inputs = 0;
  for (const std::string& path : job.inputs)
    for_inputs += (state == input_state::sorted ? 1000 : 400) + 4 * path.size();
  engine.memory -= std::min(round_down(for_inputs, mib), engine.memory / 8 * 7);
}

void job_budget::cover_conversions(const input_set& inputs, std::span<const codec_choice> outputs) {
  conversions = plan_conversions(memory_bytes, std::min(engine.threads, max_threads), inputs,
                                 outputs, given_state);
  // In a tiny budget, their fixed state comes on top.
  const std::size_t least =
      std::max({min_engine_memory, 16 * inputs.format().layout().fixed_bytes, memory_bytes / 4});
  conversions.num_bytes =
      std::min(conversions.num_bytes, engine.memory - std::min(engine.memory, least));
  engine.memory -= conversions.num_bytes;
}

read_limits job_budget::reading() const {
  read_limits limits = conversions.reading;
  if (any_line_length) limits.max_record_bytes = gib;
  return limits;
}

plan_request job_budget::request(const record_layout& layout,
                                 std::optional<std::uint64_t> input_bytes,
                                 const std::vector<scratch_disk>& disks) const {
  plan_request wanted =
      make_request(engine, layout, conversions.reading.max_record_bytes, input_bytes);
  wanted.num_disks = disks.size();
  wanted.spinning = std::ranges::any_of(disks, spins);
  wanted.resumable = resumable;
  return wanted;
}

} // namespace squaresort::detail
