#include "job/checkpoint/manifest_v1.hpp"

#include <fcntl.h>

namespace squaresort::detail {

namespace {

/// All extents of a row had the same stripes.
void read_stream(manifest_reader& text, const char* name, stream_map& map) {
  text.line(name, map.id, map.size);
  text.list(map.rows, [&](stripe_row& row) {
    std::uint64_t extent_bytes = 0;
    std::uint32_t stripe_bytes = 0;
    text.line("row", extent_bytes, stripe_bytes);
    if (stripe_bytes == 0) throw_damaged_manifest("a row in its manifest is empty");
    row.rounds = extent_bytes / stripe_bytes;
    text.list(row.extents, [&](stripe_row::extent& extent) {
      text.values(extent.disk, extent.offset);
      extent.stripe_bytes = stripe_bytes;
    });
  });
}

} // namespace

manifest read_version_1(manifest_reader& text) {
  manifest all;
  manifest::part& output = all.parts.emplace_back();
  text.line("order", all.order);
  text.line("inputs");
  text.list(all.inputs, [&](manifest::input& input) {
    text.line("input", input.path, input.stamp.size, input.stamp.modified_ns,
              input.stamp.changed_ns);
  });
  text.line("output", output.path, output.partial_path);
  text.line("scratch");
  text.list(all.scratch_files, [&](std::string& path) { text.values(path); });
  text.line("sizes", all.memory_bytes, all.frame_bytes);
  text.line("read", all.records, all.input_bytes, all.num_columns);
  text.line("columns");
  text.list(all.columns, [&](manifest::column& column) {
    text.line("column", column.raw_bytes, column.max_body_bytes, column.max_sample_bytes,
              column.depth);
    read_stream(text, "data", column.data);
    read_stream(text, "index", column.index);
  });
  text.line("done");
  std::vector<column_cursor>& cursors = output.progress.cursors;
  text.list(cursors, [&](column_cursor& cursor) { text.values(cursor.begin); });
  for (std::size_t i = 0; i < std::min(cursors.size(), all.columns.size()); ++i)
    cursors[i].end = all.columns[i].raw_bytes;
  text.line("written", output.written.bytes.num_bytes, output.written.bytes.crc,
            all.unmigrated.emplace(manifest::version_1{}).last_record_bytes, all.complete);
  return all;
}

void finish_migration(manifest& saved, const input_set& inputs, system_calls& calls,
                      const std::filesystem::path& partial_output) {
  const std::optional<manifest::version_1> old = std::exchange(saved.unmigrated, std::nullopt);
  if (!old) return;
  // The inputs were read in turn.
  std::uint64_t left = saved.input_bytes;
  for (std::size_t i = 0; i < saved.inputs.size(); ++i) {
    const std::uint64_t size = inputs.entries().at(i).record_bytes.value_or(UINT64_MAX);
    saved.inputs[i].read = {std::min(left, size), left > 0 && left >= size};
    left -= saved.inputs[i].read.num_bytes;
  }

  manifest::part& output = saved.parts.front();
  const record_order& order = *inputs.format().order;
  if (const std::size_t size = order.traits.layout.fixed_bytes; size != 0)
    output.written.num_records = output.written.bytes.num_bytes / size;
  if (saved.complete || old->last_record_bytes == 0) return;
  std::string& last = output.progress.last_record;
  last.resize(old->last_record_bytes);
  file::open(calls, partial_output, O_RDONLY, "the partial output")
      .read_at(output.written.bytes.num_bytes - last.size(), last);
  if (order.traits.recodes) order.encode(last);
}

} // namespace squaresort::detail
