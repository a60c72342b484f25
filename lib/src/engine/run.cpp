#include "engine/run.hpp"

#include "engine/buckets.hpp"
#include "engine/forecast.hpp"
#include "engine/square_shape.hpp"
#include "io/scratch_reader.hpp"

#include <numeric>

namespace squaresort::detail {
namespace {

/// The square shape needs the size before it starts, so a pipe goes to scratch first.
scratch_stream spool(sort_context& context, const sort_plan& plan, source& input) {
  context.enter("spool");
  scratch_writer writer(context.space, {plan.column_bytes(), plan.block_bytes, plan.ring_bytes});
  loader records = context.input_loader(input);
  records.run({plan.column_bytes()}, [&](std::span<char> load, bool /*last*/) {
    writer.append(view(load));
    context.figures.records += context.order.traits.layout.count(view(load));
    context.advance(load.size());
  });
  context.figures.records = 0;
  return writer.finish();
}

void run_fitted(sort_context& context, const sort_plan& plan, loader& input, sink& to,
                output_writer& output, resumption& resume) {
  const std::uint64_t done_bytes =
      std::reduce(resume.start.done_bytes.begin(), resume.start.done_bytes.end());
  if (const auto left = input.bytes_left()) {
    const std::uint64_t size = *left + context.figures.input_bytes;
    const std::uint64_t passes_bytes = make_forecast(plan, shape::fitted).bytes_moved / 2;
    context.expect(std::max(passes_bytes, 2 * size) - context.figures.input_bytes);
  }
  piece_sorter workers(context, plan);
  fitted_sort steps(context, plan, workers, resume.journal, std::move(resume.start));
  steps.sort_columns(input);

  context.enter("buckets");
  context.expect(context.figures.input_bytes - done_bytes);
  context.space->expect(context.figures.input_bytes);
  to.begin(context.figures.input_bytes);
  context.figures.levels = steps.levels();
  context.figures.buckets = steps.sort_buckets(output);
}

} // namespace

void run_sort(sort_context& context, const sort_plan& plan, source& input, sink& output,
              resumption resume) {
  const bool square = context.settings.shape == shape::square;
  context.check_stop();
  context.space->expect(input.size().value_or(16 * std::uint64_t{plan.column_bytes()}));
  if (square && !input.size()) {
    const scratch_stream copy = spool(context, plan, input);
    scratch_source spooled(copy, {{0, copy.size()}}, plan.ring_bytes);
    plan_request known = plan.request;
    known.input_bytes = copy.size();
    known.memory_bytes -= plan.ring_bytes;
    return run_sort(context, make_plan(known), spooled, output);
  }

  context.enter("columns");
  loader records = context.input_loader(input);
  output_writer writer(context, output);
  writer.follow(std::move(resume.last_record));
  if (square && *input.size() > plan.in_memory_bytes()) {
    sort_in_square_shape(context, plan, records, writer,
                         [&] { output.begin(context.figures.input_bytes); });
  } else {
    run_fitted(context, plan, records, output, writer, resume);
  }
}

} // namespace squaresort::detail
