#include "cluster/shared_output.hpp"

#include <fcntl.h>

namespace squaresort::detail {

shared_output::shared_output(messenger& world, const job_setup& setup, job_outputs& outputs,
                             publication& places)
    : world_(world), setup_(setup), outputs_(outputs) {
  world.together([&] {
    for (std::size_t part = 0; part < outputs.num_parts() && world.rank() == 0; ++part)
      places.hidden_name(part);
  });
  // Each rank can remove the files, since rank 0 may be killed as soon as it has made them.
  const bool is_first = world.rank() == 0;
  for (std::size_t part = 0; part < outputs.num_parts(); ++part)
    hidden.push_back(world.broadcast(is_first ? places.hidden_name(part) : ""));
  for (std::size_t part = 0; part < outputs.num_parts(); ++part)
    hidden.push_back(world.broadcast(is_first ? places.lock_name(part) : ""));
  if (!is_first && setup.job.on_temporary_file)
    std::ranges::for_each(hidden.rbegin(), hidden.rend(), setup.job.on_temporary_file);
  std::ignore = world.sum(0);
  world.together([this] { create(); });
  world.together([this] { open(); });
}

void shared_output::create() {
  for (std::size_t part = 0; part < outputs_.num_parts() && world_.rank() == 0; ++part)
    std::ignore =
        outputs_.part(part).open_named(hidden[part], false).reserve(0, setup_.part_bytes(part));
}

void shared_output::open() {
  for (const std::string& path : std::span(hidden).first(outputs_.num_parts())) {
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
  output_sink::settings chosen =
      outputs_.sink_settings(part, [this, part]() -> const file& { return parts_[part].target; });
  chosen.start = {{offset}};
  chosen.is_shared = true;
  return chosen;
}

void shared_output::extend(std::size_t part, std::uint64_t record_bytes,
                           void (output_sink::*last_step)()) {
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
  for (std::size_t part = 0; part < parts_.size(); ++part) parts_[part].size = sizes[part];
  return sizes;
}

void shared_output::add(std::size_t part, const stretch_sink& ended) {
  parts_[part].size = std::max(parts_[part].size, ended.end_offset);
  parts_[part].own_records += ended.file().position().num_records;
  if (ended.file().position().num_records > 0) {
    parts_[part].first =
        std::min(parts_[part].first, {ended.first_offset, ended.file().position().first_key});
    parts_[part].last =
        std::max(parts_[part].last, {ended.last_offset, ended.file().position().last_key});
  }
  bytes_written += ended.file().bytes_written();
}

std::string shared_output::key_at(const placed_key& own, std::uint64_t chosen) {
  const std::vector<std::string> keys = world_.gather(own.first == chosen ? own.second : "");
  return keys.empty() ? "" : std::ranges::max(keys);
}

std::vector<report::output> shared_output::finish() {
  std::vector<report::output> finished;
  for (std::size_t part = 0; part < parts_.size(); ++part) {
    part_file& each = parts_[part];
    const std::uint64_t num_records = world_.sum(each.own_records);
    if (world_.rank() == 0) {
      if (setup_.format.traits().states_count && setup_.drops_records())
        restate_count(setup_.inputs, each.target, num_records);
      extend(part, 0, &output_sink::end);
    }
    finished.push_back({setup_.job.outputs[part], num_records, each.size,
                        key_at(each.first, world_.least(each.first.first)),
                        key_at(each.last, world_.greatest(each.last.first))});
  }
  for (part_file& each : parts_) {
    each.target.sync();
    each.target.close();
  }
  std::ignore = world_.sum(0); // Rank 0 goes on only when every rank's bytes are durable.
  for (std::size_t part = 0; part < parts_.size() && world_.rank() == 0; ++part)
    outputs_.part(part).finish(parts_[part].size);
  return finished;
}

} // namespace squaresort::detail
