#include "engine/square/square_shape.hpp"

#include "engine/fitted_shape.hpp"
#include "engine/output/output_writer.hpp"
#include "engine/square/bucket_reader.hpp"

namespace squaresort::detail {
namespace {

/// Exact for records of one size; for lines, judged by the first few.
std::uint64_t count_records(const record_layout& layout, loader& input, std::uint64_t input_bytes) {
  if (layout.fixed_bytes != 0) return input_bytes / layout.fixed_bytes;
  const std::string_view start = input.peek(16 * kib);
  return std::max<std::uint64_t>(
      input_bytes / (start.size() / std::max<std::uint64_t>(layout.count(start), 1)), 1);
}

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

class square_sort {
public:
  square_sort(sort_context& context, const square_plan& square)
      : context_(context), square_(square), workers_(context, square.inner) {}

  matrix sort_columns(loader& input, std::uint64_t input_bytes) {
    matrix_writer writer(context_, square_, input_bytes);
    while (!input.at_end()) {
      if (square_.column_bytes > square_.inner.piece_bytes) {
        recurse(input, square_.column_bytes, writer, "columns");
        writer.end_column();
        continue;
      }
      // Loads of whole columns, each of which one thread sorts.
      const std::size_t load_bytes = round_down(square_.inner.column_bytes(), square_.column_bytes);
      input.for_each_segment({load_bytes, UINT64_MAX, UINT64_MAX, false},
                             [&](std::span<char> records) { sort_short_columns(records, writer); });
    }
    return writer.finish();
  }

  transposed_matrix transpose(matrix columns) {
    context_.enter("transpose");
    num_columns_ = columns.column_starts.size() - 1;
    transposed_matrix result = transpose_on_disk(context_, square_, workers_.pool(), columns);
    columns.records.discard();
    return result;
  }

  /// Neighbouring buckets are read and sorted together, as far as they fit in memory.
  void sort_buckets(const transposed_matrix& buckets, piece_consumer& output) {
    context_.enter("buckets");
    const std::vector<std::uint64_t>& sizes = buckets.bucket_bytes;
    for (std::size_t large = sort_small_buckets(buckets, 0, output); large < sizes.size();
         large = sort_small_buckets(buckets, large + 1, output)) {
      scratch_source records(buckets.records, buckets.ranges(large, large + 1),
                             square_.inner.ring_bytes);
      loader input(records, context_.order.traits.layout);
      recurse(input, sizes[large], output, "buckets");
    }
    context_.figures.columns = num_columns_; // Those of the recursion do not count.
    context_.figures.buckets = sizes.size();
  }

private:
  /// Takes half a ring's worth at a time, which is written while the next is sorted.
  void sort_short_columns(std::span<char> records, matrix_writer& writer) {
    const std::size_t num_columns =
        std::max<std::size_t>(square_.inner.ring_bytes / 2 / square_.column_bytes,
                              4 * std::size_t{square_.inner.threads});
    while (!records.empty()) {
      const std::size_t size =
          context_.order.traits.layout.front(view(records), num_columns * square_.column_bytes)
              .size();
      writer.add_columns(workers_.sort_chunks(records.first(size), true, square_.column_bytes),
                         workers_.pool());
      context_.advance(size);
      records = records.subspan(size);
    }
  }

  /// Returns the bucket that was too large for a load, or the end.
  std::size_t sort_small_buckets(const transposed_matrix& buckets, std::size_t first,
                                 piece_consumer& output) {
    bucket_reader reader(buckets, square_.inner, first);
    while (const auto load = reader.next(workers_.pool())) {
      slice_list chunks;
      for (const slice_list& each : workers_.sort_chunks(*load, false))
        std::ranges::copy(each, std::back_inserter(chunks));
      workers_.stream(std::move(chunks), output);
      context_.advance(2 * total_bytes(*load));
      context_.figures.levels = std::max(context_.figures.levels, 1U);
    }
    return reader.end_bucket();
  }

  /// Sorts a column or bucket: in memory if it fits, and otherwise by another level.
  void recurse(loader& input, std::uint64_t num_bytes, piece_consumer& output,
               std::string_view phase) {
    fitted_sort inner(context_, square_.inner, workers_);
    inner.read(input, num_bytes);
    inner.start_buckets({.scratch = context_.after_last_pass, .phase = phase});
    inner.sort_buckets(output);
    context_.figures.levels = std::max(context_.figures.levels, inner.levels() + 1);
  }

  sort_context& context_;
  const square_plan& square_;
  piece_sorter workers_;
  std::uint64_t num_columns_ = 0;
};

} // namespace

void sort_in_square_shape(sort_context& context, const sort_plan& whole, loader& input,
                          std::span<const output_part> outputs, progress_journal& journal) {
  if (!input.bytes_left()) {
    const scratch_stream copy = spool(context, whole, input);
    scratch_source spooled(copy, {{0, copy.size()}}, whole.ring_bytes);
    std::array tracks{track{&spooled}};
    loader again(tracks, context);
    plan_request known = whole.request;
    known.input_bytes = copy.size();
    known.size_is_guessed = false;
    known.memory_bytes -= whole.ring_bytes;
    context.enter("columns");
    return sort_in_square_shape(context, make_plan(known), again, outputs, journal);
  }
  if (input.bytes_left() <= whole.in_memory_bytes())
    return sort_in_fitted_shape(context, whole, input, outputs, journal);
  sink& output = *outputs.front().to;
  const std::uint64_t input_bytes = input.bytes_left().value_or(0);
  const square_plan square = plan_square(
      whole, input_bytes, count_records(context.order.traits.layout, input, input_bytes));
  // A fitted sort within counts its bytes twice, once as it reads and once as it writes.
  const std::uint64_t passes = (square.column_bytes > square.inner.piece_bytes ? 5 : 4) +
                               (square.sample_stride_bytes == 0 ? 1 : 0);
  context.expect(passes * input_bytes);
  square_sort steps(context, square);
  const transposed_matrix buckets = steps.transpose(steps.sort_columns(input, input_bytes));
  output.begin({buckets.records.size(), whole.ring_bytes});
  output_writer writer(context.order, output);
  steps.sort_buckets(buckets, writer);
  output.end();
}

} // namespace squaresort::detail
