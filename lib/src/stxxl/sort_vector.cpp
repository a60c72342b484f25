#include <squaresort/detail/sort_vector.hpp>

#include "engine/run.hpp"
#include "io/scratch_reader.hpp"
#include "stxxl/disks.hpp"
#include "stxxl/regions.hpp"
#include "stxxl/vector_stream.hpp"

namespace squaresort::detail {
namespace {

class staging_sink final : public sink {
public:
  staging_sink(const std::shared_ptr<scratch_space>& space, const stream_settings& settings)
      : writer(space, settings) {}
  void commit(parcel& records) override { records.position = writer.claim(records.bytes.size()); }
  void fill(const parcel& records) override { writer.fill(records.position, records.bytes); }

  scratch_writer writer;
};

void sort_managed(sort_context& context, const vector_range& range) {
  const sort_plan plan = make_plan(context.request(range.size));
  // Where a column frees holes too small for the vector's blocks, the file system takes them back.
  if (plan.column_bytes() / context.space->disks().size() < 8 * range.block_bytes)
    context.after_last_pass = consumed_scratch::discard;
  vector_source input(range, context.space->disks(), plan.ring_bytes / 4);
  vector_sink output(range, input, *context.space, plan.ring_bytes);
  run_sort(context, plan, input, output);
  output.finish();
  output.hand_over();
}

/// A mapped vector can only be overwritten. So the whole result is staged first, and the file
/// changes only in one final copy, which neither compares nor stops.
void sort_mapped(sort_context& context, const vector_range& range) {
  plan_request request = context.request(range.size);
  const bool stage_in_memory = range.size < request.memory_bytes / 4;
  if (stage_in_memory) request.memory_bytes -= range.size;
  const sort_plan plan = make_plan(request);
  const auto stage = stage_in_memory ? std::make_shared<scratch_space>(
                                           disk_list{make_memory_disk(2 * range.size + page_bytes)})
                                     : context.space;

  const std::shared_ptr<disk> storage =
      mapped_disk(system_calls::of(context.settings.environment), *range.block(0).storage);
  device_set devices(system_calls::of(context.settings.environment));
  storage->join(devices);
  vector_source input(range, {storage}, plan.ring_bytes / 4);
  scratch_stream sorted;
  {
    staging_sink staged(stage, {range.size, plan.block_bytes, plan.ring_bytes});
    run_sort(context, plan, input, staged);
    sorted = staged.writer.finish();
  }

  context.enter("copy");
  scratch_source result(sorted, {{0, sorted.size()}}, plan.ring_bytes);
  vector_sink output(range, input, *context.space, plan.ring_bytes);
  output.begin({range.size, plan.ring_bytes});
  loader(result, context.order.traits.layout)
      .for_each_segment({plan.column_bytes() / 2},
                        [&](std::span<char> records) { output.put(view(records)); });
  output.finish();
  output.hand_over();
  context.figures.bytes_read += storage->moved().bytes_read;
  context.figures.bytes_written += storage->moved().bytes_written;
}

} // namespace

report sort_vector(const vector_range* range, const record_order& order, const options& settings) {
  sort_context context(order, settings, managed_disks(system_calls::of(settings.environment)));
  if (range != nullptr) {
    with_stxxl(range->flush);
    if (range->managed) sort_managed(context, *range);
    else sort_mapped(context, *range);
  }
  return context.summary();
}

} // namespace squaresort::detail
