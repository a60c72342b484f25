#include "engine/run.hpp"

#include "engine/fitted_shape.hpp"
#include "engine/input/merge.hpp"
#include "engine/output/output_writer.hpp"
#include "engine/output/part_bounds.hpp"
#include "engine/plan/forecast.hpp"
#include "engine/square/square_shape.hpp"
#include "io/scratch/scratch_reader.hpp"

namespace squaresort::detail {
namespace {

/// The square shape needs the size before it starts, so a pipe goes to scratch first.
scratch_stream spool(sort_context& context, const sort_plan& plan, loader& records) {
  context.enter("spool");
  scratch_writer writer(context.space, {plan.column_bytes(), plan.block_bytes, plan.ring_bytes});
  records.for_each_segment({plan.column_bytes()}, [&](std::span<char> load) {
    writer.append(view(load));
    context.figures.records += context.order.traits.layout.count(view(load));
    context.advance(load.size());
  });
  context.figures.records = 0;
  return writer.finish();
}

/// What the loader knows, or else what the plan guesses beyond the input of earlier processes.
std::optional<std::uint64_t> expected_bytes_left(const sort_context& context, const sort_plan& plan,
                                                 const loader& input) {
  const std::optional<std::uint64_t> guess = plan.request.input_bytes;
  if (input.bytes_left() || !guess) return input.bytes_left();
  return *guess - std::min(*guess, context.figures.input_bytes);
}

void run_fitted(sort_context& context, const sort_plan& plan, loader& input,
                std::span<const output_part> output, progress_journal* journal) {
  if (const auto left = expected_bytes_left(context, plan, input)) {
    const std::uint64_t size = std::max(*left, plan.request.input_bytes.value_or(0));
    const std::uint64_t passes_bytes = make_forecast(plan, shape::fitted).bytes_moved / 2;
    context.expect(std::max(passes_bytes, 2 * size) - (size - *left));
  }
  piece_sorter workers(context, plan);
  fitted_sort steps(context, plan, workers, journal);
  steps.read(input);
  steps.write_parts(output);
  context.figures.levels = steps.levels();
}

/// Parts are written in turn. If the size was guessed, the last takes the difference.
void merge_into_parts(sort_context& context, const sort_plan& plan, input_merger& inputs,
                      std::span<const output_part> output) {
  const std::uint64_t total = plan.request.input_bytes.value_or(0);
  const std::size_t unit = std::max<std::size_t>(plan.request.record_bytes, 1);
  std::uint64_t done = 0;
  std::ignore = inputs.has_more(); // Every input's header has been seen after this.
  for (std::size_t part = 1; part <= output.size(); ++part) {
    const std::uint64_t size = round_down(rank_of(part, output.size(), total), unit) - done;
    sink& to = *output[part - 1].to;
    to.begin({size, plan.ring_bytes});
    output_writer writer(context.order, to);
    done += inputs.stream(writer, part < output.size() ? size : UINT64_MAX);
    to.end();
  }
}

} // namespace

void run_sort(sort_context& context, const sort_plan& plan, std::span<track> input,
              std::span<const output_part> output, progress_journal* journal) {
  const bool square = context.settings.shape == shape::square;
  context.check_stop();
  loader records = context.input_loader(input);
  const std::optional<std::uint64_t> size = records.bytes_left();
  context.space->expect(expected_bytes_left(context, plan, records)
                            .value_or(16 * std::uint64_t{plan.column_bytes()}));
  if (square && !size) {
    const scratch_stream copy = spool(context, plan, records);
    scratch_source spooled(copy, {{0, copy.size()}}, plan.ring_bytes);
    plan_request known = plan.request;
    known.input_bytes = copy.size();
    known.size_is_guessed = false;
    known.memory_bytes -= plan.ring_bytes;
    return run_sort(context, make_plan(known), spooled, *output.front().to);
  }

  context.enter("columns");
  if (square && size > plan.in_memory_bytes())
    sort_in_square_shape(context, plan, records, *output.front().to);
  else run_fitted(context, plan, records, output, journal);
}

void run_sort(sort_context& context, const sort_plan& plan, source& input, sink& output) {
  std::array tracks{track{&input}};
  run_sort(context, plan, tracks, std::array{output_part{&output}});
}

void run_merge(sort_context& context, const sort_plan& plan, std::span<track> input,
               std::span<const output_part> output, progress_journal* journal) {
  context.check_stop();
  piece_sorter workers(context, plan);
  const bool direct = merges_directly(plan);
  if (const auto size = plan.request.input_bytes) context.expect((direct ? 1 : 2) * *size);
  if (direct) {
    context.enter("buckets");
    input_merger inputs(context, plan, workers, input);
    return merge_into_parts(context, plan, inputs, output);
  }
  context.enter("columns");
  context.space->expect(plan.request.input_bytes.value_or(16 * std::uint64_t{plan.column_bytes()}));
  fitted_sort steps(context, plan, workers, journal);
  steps.merge(input);
  steps.write_parts(output);
  context.figures.levels = steps.levels();
}

} // namespace squaresort::detail
