#include <squaresort/engine/sort_vector.hpp>

#include <squaresort/engine/run.hpp>
#include <squaresort/io/scratch_reader.hpp>
#include <squaresort/io/stxxl_disks.hpp>
#include <squaresort/io/vector_stream.hpp>

namespace squaresort::detail {
namespace {

class staging_sink final : public sink {
public:
  staging_sink(const std::shared_ptr<scratch_space>& space, const stream_settings& settings)
      : writer(space, settings) {}
  void append(std::string_view records) override { writer.append(records); }

  scratch_writer writer;
};

void sort_managed(job& owner, const vector_range& range) {
  const plan sizes = make_plan(owner.request(range.size));
  // Where a column frees holes too small for the vector's blocks, the file system takes them back.
  if (sizes.column_bytes() / owner.space->disks().size() < 8 * range.block_bytes)
    owner.after_last_pass = consumed_scratch::discard;
  vector_source input(range, owner.space->disks(), sizes.ring_bytes / 4);
  vector_sink output(range, input, *owner.space, sizes.ring_bytes);
  run_sort(owner, sizes, input, output);
  output.finish();
  output.commit();
}

/// A mapped vector can only be overwritten. So the whole result is staged first, and the file
/// changes only in one final copy, which neither compares nor stops.
void sort_mapped(job& owner, const vector_range& range) {
  plan_request request = owner.request(range.size);
  const bool stage_in_memory = range.size < request.memory_bytes / 4;
  if (stage_in_memory) request.memory_bytes -= range.size;
  const plan sizes = make_plan(request);
  const auto stage = stage_in_memory ? std::make_shared<scratch_space>(
                                           disk_list{make_memory_disk(2 * range.size + page_bytes)})
                                     : owner.space;

  const std::shared_ptr<disk> storage = mapped_disk(*range.block(0).storage);
  vector_source input(range, {storage}, sizes.ring_bytes / 4);
  scratch_stream sorted;
  {
    staging_sink staged(stage, {range.size, sizes.block_bytes, sizes.ring_bytes});
    run_sort(owner, sizes, input, staged);
    sorted = staged.writer.finish();
  }

  owner.enter("copy");
  scratch_source result(sorted, {{0, sorted.size()}}, sizes.ring_bytes);
  vector_sink output(range, input, *owner.space, sizes.ring_bytes);
  output.begin(range.size);
  loader(result, owner.format.traits.layout)
      .run({sizes.column_bytes() / 2},
           [&](std::span<char> records, bool /*last*/) { output.append(view(records)); });
  output.finish();
  output.commit();
  owner.figures.bytes_read += storage->moved().bytes_read;
  owner.figures.bytes_written += storage->moved().bytes_written;
}

} // namespace

report sort_vector(const vector_range* range, const record_format& format,
                   const options& settings) {
  job owner(format, settings, managed_disks());
  if (range != nullptr) {
    with_stxxl(range->flush);
    if (range->managed) sort_managed(owner, *range);
    else sort_mapped(owner, *range);
  }
  return owner.summary();
}

} // namespace squaresort::detail
