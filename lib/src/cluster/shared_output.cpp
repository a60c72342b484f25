#include "cluster/shared_output.hpp"
#include "support/invariant.hpp"
#include <fcntl.h>

namespace squaresort::detail {

shared_output::shared_output(messenger& world, const job_setup& setup, job_outputs& outputs) : world_(world), setup_(setup), outputs_(outputs) {
  for (std::size_t part = 0; part < outputs.num_parts(); ++part) {
    names.push_back(world.broadcast(std::filesystem::absolute(outputs.part(part).unused_name())));
    if (setup.job.on_temporary_file) setup.job.on_temporary_file(names.back());
  }
  std::ignore = world.sum(0); // Rank 0 may be killed as soon as it has made them.
  world.together([this] { create(); });
  world.together([this] { open(); });
}

void shared_output::create() {
  for (std::size_t part = 0; part < names.size() && world_.rank() == 0; ++part)
    std::ignore = outputs_.part(part).open_named(names[part], false).reserve(0, setup_.part_bytes(part));
}

void shared_output::open() {
  for (const std::string& path : names) {
    // Ranks share the pages where their buckets meet. Without O_DSYNC, an NFS client may write back
    // the whole page, with stale bytes in place of its neighbour's. Whole pages go by direct I/O.
    const std::string& name = outputs_.part(parts_.size()).name();
    const file opened = file::open(setup_.calls, path, O_WRONLY | O_DSYNC,
                                   name + ", which must be on a file system that all ranks share");
    // Later messages need no such hint.
    parts_.push_back({file::duplicate(setup_.calls, opened.fd(), name)});
  }
}

output_sink::settings shared_output::sink_settings(std::size_t part, std::uint64_t offset) {
  output_sink::settings chosen = outputs_.sink_settings(part, [this, part]() -> const file& { return parts_[part].target; });
  chosen.start = {{offset}};
  chosen.is_shared = true;
  return chosen;
}

void shared_output::extend(std::size_t part, std::uint64_t record_bytes, void (output_sink::*last_step)()) {
  output_sink::settings chosen = sink_settings(part, parts_[part].size);
  chosen.is_shared = false;
  chosen.may_shrink = true;
  output_sink sink(setup_.inputs, setup_.budget.engine, std::move(chosen));
  sink.begin({record_bytes, 8 * page_bytes});
  (sink.*last_step)();
  parts_[part].size = sink.position().bytes.num_bytes;
  bytes_written += sink.bytes_written();
}

std::vector<std::uint64_t> shared_output::begin(std::span<const std::uint64_t> record_bytes) {
  std::vector<std::uint64_t> sizes(parts_.size());
  for (std::size_t part = 0; part < parts_.size() && world_.rank() == 0; ++part) {
    extend(part, record_bytes[part], &output_sink::sync);
    sizes[part] = parts_[part].size;
  }
  world_.sum_each(sizes);
  for (std::size_t part = 0; part < parts_.size(); ++part) parts_[part].size = parts_[part].start_bytes = sizes[part];
  return sizes;
}

void shared_output::add(std::size_t part, const stretch_sink& ended) {
  parts_[part].size = std::max(parts_[part].size, ended.end_offset);
  parts_[part].own_records += ended.file().position().num_records;
  bytes_written += ended.file().bytes_written();
}

std::vector<report::output> shared_output::finish() {
  std::vector<std::uint64_t> num_records;
  for (std::size_t part = 0; part < parts_.size(); ++part) {
    part_file& each = parts_[part];
    if (world_.rank() == 0 && setup_.format.traits().states_count && setup_.drops_records()) {
      const std::string start = setup_.format.writer()->begin(setup_.inputs.start(), each.size - each.start_bytes);
      invariant(start.size() == each.start_bytes, "a header's length does not depend on the records");
      each.target.write_at(0, start);
    }
    if (world_.rank() == 0) extend(part, 0, &output_sink::end);
    each.target.sync();
    each.target.close();
    num_records.push_back(each.own_records);
  }
  world_.sum_each(num_records); // Rank 0 gets these only when every rank's bytes are durable.
  std::vector<report::output> finished;
  for (std::size_t part = 0; part < parts_.size() && world_.rank() == 0; ++part) {
    outputs_.part(part).finish(parts_[part].size);
    finished.push_back({setup_.job.outputs[part], num_records[part], parts_[part].size});
  }
  return finished;
}

} // namespace squaresort::detail
