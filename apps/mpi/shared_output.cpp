#include "mpi/shared_output.hpp"

#include "common/process.hpp"
#include "support/invariant.hpp"

#include <fcntl.h>

namespace squaresort::mpi {

using namespace detail;

void shared_output::agree_on_names() {
  if (world_.size() == 1) return;
  for (const output_file& each : setup_.outputs.parts()) {
    names.push_back(world_.broadcast(std::filesystem::absolute(each.unused_name())));
    cli::remove_on_signal(names.back());
  }
  std::ignore = world_.sum(0); // Rank 0 may be killed as soon as it has made them.
}

void shared_output::create() {
  for (std::size_t index = 0; index < setup_.outputs.num_parts(); ++index) {
    output_file& output = setup_.outputs.part(index);
    const file& made = world_.size() == 1 ? setup_.outputs.open(index, {})
                                          : output.open_named(names[index], false);
    std::ignore = made.reserve(0, setup_.part_bytes(index));
    if (world_.size() > 1) continue;
    parts.push_back({made.duplicate()});
    if (!output.temporary().empty()) names.push_back(output.temporary());
  }
}

void shared_output::open() {
  if (world_.size() == 1) return;
  for (const std::string& path : names) {
    // Ranks share the pages where their buckets meet. Without O_DSYNC, an NFS client may write back
    // the whole page, with stale bytes in place of its neighbour's. Whole pages go by direct I/O.
    const std::string& name = setup_.outputs.part(parts.size()).name();
    const file opened = file::open(setup_.calls, path, O_WRONLY | O_DSYNC,
                                   name + ", which must be on a file system that all ranks share");
    // Later messages need no such hint.
    parts.push_back({file::duplicate(setup_.calls, opened.fd(), name)});
  }
}

std::string shared_output::header(std::uint64_t record_bytes) const {
  return setup_.format.writer->start(setup_.inputs.start(), record_bytes);
}

std::unique_ptr<file_writer> shared_output::writer(std::size_t index,
                                                   std::size_t ring_bytes) const {
  return std::make_unique<file_writer>(
      parts[index].target, file_writer::settings{ring_bytes, setup_.layout.home_of(index)});
}

std::vector<report::output> shared_output::finish() {
  std::vector<std::uint64_t> num_records;
  for (part& each : parts) {
    each.size = std::max(each.size, header_bytes());
    if (world_.rank() == 0) {
      // Only now, since it may state the number of records.
      const std::string top = header(each.size - header_bytes());
      invariant(top.size() == header_bytes(), "a header's length does not depend on the records");
      each.target.write_at(0, top);
      bytes_written += top.size();
    }
    each.target.sync();
    each.target.close();
    num_records.push_back(each.own_records);
  }
  world_.sum_each(num_records); // Rank 0 gets these only when every rank's bytes are durable.
  std::vector<report::output> finished;
  for (std::size_t index = 0; index < parts.size() && world_.rank() == 0; ++index) {
    setup_.outputs.part(index).finish(parts[index].size);
    finished.push_back({setup_.job.outputs[index], num_records[index], parts[index].size});
  }
  return finished;
}

} // namespace squaresort::mpi
