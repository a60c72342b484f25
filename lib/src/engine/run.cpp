#include <squaresort/engine/run.hpp>

#include <squaresort/engine/buckets.hpp>
#include <squaresort/engine/forecast.hpp>
#include <squaresort/engine/square_shape.hpp>
#include <squaresort/io/scratch_reader.hpp>

#include <numeric>

namespace squaresort::detail {
namespace {

/// The square shape needs the size before it starts, so a pipe goes to scratch first.
scratch_stream spool(job& owner, const plan& sizes, source& input) {
  owner.enter("spool");
  scratch_writer writer(owner.space, {sizes.column_bytes(), sizes.block_bytes, sizes.ring_bytes});
  loader records = owner.input_loader(input);
  records.run({sizes.column_bytes()}, [&](std::span<char> load, bool /*last*/) {
    writer.append(view(load));
    owner.figures.records += owner.format.traits.layout.count(view(load));
    owner.advance(load.size());
  });
  owner.figures.records = 0;
  return writer.finish();
}

void run_fitted(job& owner, const plan& sizes, loader& input, sink& to, output_writer& output,
                resumption& resume) {
  const std::uint64_t done_bytes =
      std::reduce(resume.start.done_bytes.begin(), resume.start.done_bytes.end());
  if (const auto left = input.bytes_left()) {
    const std::uint64_t size = *left + owner.figures.input_bytes;
    const std::uint64_t passes_bytes = make_forecast(sizes, shape::fitted).bytes_moved / 2;
    owner.expect(std::max(passes_bytes, 2 * size) - owner.figures.input_bytes);
  }
  piece_sorter workers(owner, sizes);
  fitted_sort steps(owner, sizes, workers, resume.log, std::move(resume.start));
  steps.sort_columns(input);

  owner.enter("buckets");
  owner.expect(owner.figures.input_bytes - done_bytes);
  owner.space->expect(owner.figures.input_bytes);
  to.begin(owner.figures.input_bytes);
  owner.figures.levels = steps.levels();
  owner.figures.buckets = steps.sort_buckets(output);
}

} // namespace

void run_sort(job& owner, const plan& sizes, source& input, sink& output, resumption resume) {
  const bool square = owner.settings.shape == shape::square;
  owner.check_stop();
  owner.space->expect(input.size().value_or(16 * std::uint64_t{sizes.column_bytes()}));
  if (square && !input.size()) {
    const scratch_stream copy = spool(owner, sizes, input);
    scratch_source spooled(copy, {{0, copy.size()}}, sizes.ring_bytes);
    plan_request known = sizes.request;
    known.input_bytes = copy.size();
    known.memory_bytes -= sizes.ring_bytes;
    return run_sort(owner, make_plan(known), spooled, output);
  }

  owner.enter("columns");
  loader records = owner.input_loader(input);
  output_writer writer(owner, output);
  writer.follow(std::move(resume.last_record));
  if (square && *input.size() > sizes.in_memory_bytes()) {
    sort_in_square_shape(owner, sizes, records, writer,
                         [&] { output.begin(owner.figures.input_bytes); });
  } else {
    run_fitted(owner, sizes, records, output, writer, resume);
  }
}

} // namespace squaresort::detail
