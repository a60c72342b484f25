#include "engine/run.hpp"
#include "host/host_options.hpp"
#include "host/overwrite.hpp"
#include "host/short_range.hpp"
#include "host/vector_stream.hpp"
#include "io/scratch/scratch_reader.hpp"
#include "records/fixed/host_order.hpp"
#include "support/host_exception.hpp"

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

/// `homes` has the disks of `blocks`.
void sort_managed(sort_context& context, vector_blocks& blocks, scratch_space& homes) {
  const sort_plan plan = make_plan(context.request(blocks.range.size));
  // Where a column frees holes that the vector's blocks cannot use, the file system takes them
  // back.
  if (&homes != context.space.get() ||
      plan.column_bytes() / homes.disks().size() < 8 * blocks.range.block_bytes)
    context.after_last_pass = consumed_scratch::discard;
  vector_source input(blocks, plan.ring_bytes / 4);
  vector_sink output(blocks, input, homes, plan.ring_bytes);
  run_sort(context, plan, input, output);
  output.finish();
}

/// A mapped vector can only be overwritten. So the whole result is staged first, and the file
/// changes only in one final copy, which neither compares nor stops.
void sort_mapped(sort_context& context, vector_blocks& blocks, scratch_space& homes) {
  const std::uint64_t size = blocks.range.size;
  plan_request request = context.request(size);
  const bool stage_in_memory = size < request.memory_bytes / 4;
  if (stage_in_memory) request.memory_bytes -= size;
  const sort_plan plan = make_plan(request);
  const auto stage =
      stage_in_memory
          ? std::make_shared<scratch_space>(disk_list{make_memory_disk(2 * size + page_bytes)})
          : context.space;

  vector_source input(blocks, plan.ring_bytes / 4);
  scratch_stream sorted;
  {
    staging_sink staged(stage, {size, plan.block_bytes, plan.ring_bytes});
    run_sort(context, plan, input, staged);
    sorted = staged.writer.finish();
  }

  context.enter("copy");
  const auto records = [&](const record_taker& take) {
    scratch_source result(sorted, {{0, sorted.size()}}, plan.ring_bytes);
    loader(result, context.order.traits.layout)
        .for_each_segment({plan.column_bytes() / 2},
                          [&](std::span<char> some) { take(view(some)); });
  };
  overwrite_or_rescue(context.settings, context.space->disks(), records, [&] {
    vector_sink output(blocks, input, homes, plan.ring_bytes);
    output.begin({size, plan.ring_bytes});
    records([&](std::string_view some) { output.put(some); });
    output.finish();
  });
}

/// The files in which the vector's blocks lie.
host_disks files_of(block_manager manager, const core::vector_range& range, const options& settings,
                    disk_type unless_known) {
  system_calls& calls = system_calls::of(settings.environment);
  return range.managed ? host_disks::managed(manager, calls, unless_known)
                       : host_disks::mapped(manager, calls, range.block(range, 0).storage);
}

report sort_by_the_engine(core::host& theirs, const core::vector_range& range,
                          const record_order& order, const options& settings) {
  const block_manager manager(theirs);
  const host_disks files = files_of(manager, range, settings, disk_type::automatic);
  const bool apart = !range.managed || !settings.disks.empty();
  sort_context context(order, settings, apart ? scratch_disks(&theirs, settings) : files.disks);
  const auto homes =
      apart ? std::make_shared<scratch_space>(files.disks, settings.environment) : context.space;
  vector_blocks blocks(manager, range, files);
  if (range.managed) sort_managed(context, blocks, *homes);
  else sort_mapped(context, blocks, *homes);

  for (const auto& each : apart ? files.disks : disk_list()) {
    context.figures.bytes_read += each->moved().bytes_read;
    context.figures.bytes_written += each->moved().bytes_written;
  }
  report done = context.summary();
  blocks.hand_over();
  return done;
}

report sort_any_range(core::host& theirs, const core::vector_range& range,
                      const record_order& order, const options& settings) {
  if (range.size == 0)
    return sort_context(order, settings, scratch_disks(&theirs, settings)).summary();
  const block_manager manager(theirs);
  manager.exclusively([&](core::host&) { return range.flush(range); });
  if (is_short(range, order, settings)) {
    vector_blocks blocks(manager, range, files_of(manager, range, settings, disk_type::ssd));
    if (std::optional<report> done = sort_short_range(blocks, order, settings))
      return std::move(*done);
  }
  return sort_by_the_engine(theirs, range, order, settings);
}

} // namespace

core::failure* core::sort_vector(host& blocks, const vector_range& range, const order& records,
                                 const settings& given, receiver<figures> result) noexcept {
  block_manager(blocks).resume();
  return for_host([&] {
    deliver(sort_any_range(blocks, range,
                           *import_order(borrow(records), given.guess_keys,
                                         given.environment->comparing_threads),
                           imported_options(given)),
            result);
  });
}

} // namespace squaresort::detail
