#include "job/checkpoint/manifest.hpp"

#include "job/checkpoint/manifest_v1.hpp"
#include "support/hash.hpp"

#include <fmt/format.h>

namespace squaresort::detail {

namespace {

constexpr const char* manifest_magic = "squaresort-checkpoint";

std::string checksum_line(std::string_view text) {
  return fmt::format("checksum {:016x}\n", hash_bytes(text));
}

template <class Text, class Map> void describe_stream(Text& text, const char* name, Map& map) {
  text.line(name, map.id, map.size);
  text.list(map.rows, [&](auto& row) {
    text.line("row", row.rounds);
    text.list(row.extents,
              [&](auto& extent) { text.values(extent.disk, extent.offset, extent.stripe_bytes); });
  });
}

template <class Text, class Cursors> void describe_cursors(Text& text, Cursors& cursors) {
  text.line("cursors");
  text.list(cursors, [&](auto& cursor) {
    text.values(cursor.begin, cursor.end, cursor.frame.index_offset, cursor.frame.raw_offset,
                cursor.frame.stored_offset);
  });
}

template <class Text, class Progress> void describe_combining(Text& text, Progress& progress) {
  auto& output = progress.output;
  text.line("front", progress.first_column, output.raw_bytes, output.max_body_bytes,
            output.max_sample_bytes, output.last_record, output.data.tail, output.index.tail);
  describe_stream(text, "data", output.data.map);
  describe_stream(text, "index", output.index.map);
  describe_cursors(text, progress.cursors);
}

template <class Text, class Part> void describe_part(Text& text, Part& part) {
  text.line("part", part.path, part.partial_path);
  text.line("written", part.written.bytes.num_bytes, part.written.bytes.crc,
            part.written.num_records, part.progress.ended, part.progress.last_record);
  describe_cursors(text, part.progress.cursors);
  text.line("file", part.inode, part.stamp.size, part.stamp.modified_ns, part.stamp.changed_ns);
  text.line("verified", part.verified.num_bytes, part.verified.crc);
}

/// The layout, once for both directions.
template <class Text, class Manifest> void describe(Text& text, Manifest& all) {
  text.line("order", all.order);
  text.line("inputs");
  text.list(all.inputs, [&](auto& input) {
    text.line("input", input.path, input.stamp.size, input.stamp.modified_ns,
              input.stamp.changed_ns, input.read.num_bytes, input.read.ended);
  });
  text.line("scratch");
  text.list(all.scratch_files, [&](auto& path) { text.values(path); });
  text.line("sizes", all.memory_bytes, all.frame_bytes);
  text.line("read", all.records, all.input_bytes, all.num_columns);
  text.line("columns");
  text.list(all.columns, [&](auto& column) {
    text.line("column", column.raw_bytes, column.max_body_bytes, column.max_sample_bytes,
              column.depth, column.origin);
    describe_stream(text, "data", column.data);
    describe_stream(text, "index", column.index);
  });
  text.line("combining");
  text.list(all.combining, [&](auto& progress) { describe_combining(text, progress); });
  text.line("parts");
  text.list(all.parts, [&](auto& part) { describe_part(text, part); });
  text.line("complete", all.complete);
  const auto has_totals = [](const manifest::input& input) {
    return input.read.totals != row_totals{};
  };
  if (!text.optional_line("totals", std::ranges::any_of(all.inputs, has_totals))) return;
  for (auto& input : all.inputs)
    text.values(input.read.totals.blank_rows, input.read.totals.key_bytes);
}

} // namespace

std::uint64_t manifest::output_bytes() const {
  std::uint64_t total = 0;
  for (const part& each : parts) total += each.written.bytes.num_bytes;
  return total;
}

std::string write_manifest(const manifest& contents) {
  manifest_writer writer;
  writer.line(manifest_magic, manifest::version);
  describe(writer, contents);
  std::string text = writer.finish();
  return text += checksum_line(text);
}

manifest read_manifest(std::string_view text) {
  manifest_reader reader(text);
  unsigned version = 0;
  reader.line(manifest_magic, version);
  if (version > manifest::version) {
    throw usage_error(fmt::format("has format version {}, and this squaresort reads up to {}",
                                  version, manifest::version));
  }
  const std::string_view body =
      text.substr(0, text.size() - std::min(text.size(), checksum_line("").size()));
  if (text.substr(body.size()) != checksum_line(body))
    throw_damaged_manifest("the checksum of its manifest is wrong");

  manifest contents;
  if (version == 1) contents = read_version_1(reader);
  else describe(reader, contents);
  reader.line("checksum");
  if (contents.parts.empty()) throw_damaged_manifest("its manifest names no output");
  return contents;
}

} // namespace squaresort::detail
