#include "job/checkpoint/manifest.hpp"

#include "job/checkpoint/json_fields.hpp"
#include "job/checkpoint/old_manifests.hpp"
#include "support/hash.hpp"

namespace squaresort::detail {

template <> struct json_fields<setting> {
  static void list(auto& of, auto visit) { without_names(visit, of.name, of.value); }
};

template <> struct json_fields<file_stamp> {
  static void list(auto& of, auto visit) {
    visit("size", of.size);
    visit("modified_ns", of.modified_ns);
    visit("changed_ns", of.changed_ns);
  }
};

template <> struct json_fields<waypoint> {
  static void list(auto& of, auto visit) {
    without_names(visit, of.made_bytes, of.taken_bytes, of.lines);
  }
};

template <> struct json_fields<crc_stretch> {
  static void list(auto& of, auto visit) { without_names(visit, of.num_bytes, of.crc); }
};

template <> struct json_fields<stripe_row::extent> {
  static void list(auto& of, auto visit) {
    without_names(visit, of.disk, of.offset, of.stripe_bytes);
  }
};

template <> struct json_fields<stripe_row> {
  static void list(auto& of, auto visit) { without_names(visit, of.rounds, of.extents); }
};

template <> struct json_fields<stream_map> {
  static void list(auto& of, auto visit) {
    visit("id", of.id);
    visit("size", of.size);
    visit("rows", of.rows);
  }
};

template <> struct json_fields<stream_front> {
  static void list(auto& of, auto visit) {
    visit("map", of.map);
    visit("tail", of.tail);
  }
};

template <> struct json_fields<column_cursor> {
  static void list(auto& of, auto visit) {
    without_names(visit, of.begin, of.end, of.frame.index_offset, of.frame.raw_offset,
                  of.frame.stored_offset);
  }
};

template <> struct json_fields<section> {
  static void list(auto& of, auto visit) {
    visit("part", of.part);
    visit("end_part", of.end_part);
    visit("cursors", of.cursors);
    visit("last_record", of.last_record);
  }
};

template <> struct json_fields<combine_progress> {
  static void list(auto& of, auto visit) {
    visit("first_column", of.first_column);
    visit("cursors", of.cursors);
    visit("raw_bytes", of.output.raw_bytes);
    visit("max_body_bytes", of.output.max_body_bytes);
    visit("max_sample_bytes", of.output.max_sample_bytes);
    visit("last_record", of.output.last_record);
    visit("data", of.output.data);
    visit("index", of.output.index);
  }
};

template <> struct json_fields<manifest::input> {
  static void list(auto& of, auto visit) {
    visit("path", of.path);
    visit("stamp", of.stamp);
    visit("read", of.read.num_bytes);
    visit("ended", of.read.ended);
    visit("cursor", of.read.way);
  }
};

template <> struct json_fields<manifest::part> {
  static void list(auto& of, auto visit) {
    visit("path", of.path);
    visit("partial_path", of.partial_path);
    visit("written", of.written.bytes);
    visit("records", of.written.num_records);
    visit("writer_state", of.written.writer_state);
    visit("first_key", of.written.first_key);
    visit("last_key", of.written.last_key);
    visit("inode", of.inode);
    visit("stamp", of.stamp);
    visit("verified", of.verified);
  }
};

template <> struct json_fields<manifest::column> {
  static void list(auto& of, auto visit) {
    visit("raw_bytes", of.raw_bytes);
    visit("max_body_bytes", of.max_body_bytes);
    visit("max_sample_bytes", of.max_sample_bytes);
    visit("depth", of.depth);
    visit("origin", of.origin);
    visit("data", of.data);
    visit("index", of.index);
  }
};

template <> struct json_fields<manifest> {
  static void list(auto& of, auto visit) {
    visit("rules", of.rules);
    visit("order", of.order);
    visit("inputs", of.inputs);
    visit("parts", of.parts);
    visit("scratch_files", of.scratch_files);
    visit("memory_bytes", of.memory_bytes);
    visit("frame_bytes", of.frame_bytes);
    visit("records", of.records);
    visit("input_bytes", of.input_bytes);
    visit("num_columns", of.num_columns);
    visit("rows", of.rows);
    visit("learnt", of.learnt);
    visit("columns", of.columns);
    visit("combining", of.combining);
    visit("sections", of.sections);
    visit("complete", of.complete);
  }
};

namespace {

constexpr std::string_view manifest_start = R"({"squaresort-checkpoint":)";
constexpr std::string_view old_manifest_start = "squaresort-checkpoint ";

std::string manifest_end(std::string_view text) {
  return fmt::format("\"checksum\":\"{:016x}\"}}\n", hash_bytes(text));
}

} // namespace

std::uint64_t manifest::output_bytes() const {
  std::uint64_t total = 0;
  for (const part& each : parts) total += each.written.bytes.num_bytes;
  return total;
}

std::string write_manifest(const manifest& contents) {
  std::string text = fmt::format("{}{},\n", manifest_start, manifest::version);
  json_fields<manifest>::list(contents, [&]<class Member>(const char* name, const Member& member) {
    text += fmt::format("\"{}\":", name);
    if constexpr (std::ranges::range<Member> && !std::is_same_v<Member, std::string>) {
      // One item at a time, since a tree of them all would take several times their memory.
      text += '[';
      for (const auto& each : member)
        text += (&each == member.data() ? "\n " : ",\n ") + as_json(each).dump();
      text += "],\n";
    } else {
      text += as_json(member).dump() + ",\n";
    }
  });
  return text += manifest_end(text);
}

manifest read_manifest(std::string_view text) {
  const std::string_view start =
      text.starts_with(old_manifest_start) ? old_manifest_start : manifest_start;
  unsigned version = 0;
  if (text.starts_with(start)) std::from_chars(text.begin() + start.size(), text.end(), version);
  if (version > manifest::version) {
    throw usage_error(fmt::format("has format version {}, and this squaresort reads up to {}",
                                  version, manifest::version));
  }
  manifest contents;
  const std::string_view body =
      text.substr(0, text.size() - std::min(text.size(), manifest_end("").size()));
  if (start == old_manifest_start) contents = read_old_manifest(text);
  else if (text.substr(body.size()) != manifest_end(body))
    throw_damaged_manifest("the checksum of its manifest is wrong");
  try {
    if (start == manifest_start) {
      json_value members = json_value::parse(text);
      if (version == 3) migrate_version_3(members);
      read_json(members, contents);
    }
  } catch (const json_value::exception&) {
    throw_damaged_manifest("a member of its manifest is missing or wrong");
  }
  if (version == 3) forget_guessed_keys(contents);
  if (contents.rules < rule_set::release_0_2 || contents.rules > rule_set::current)
    throw_damaged_manifest("its manifest names unknown rules");
  if (contents.parts.empty()) throw_damaged_manifest("its manifest names no output");
  return contents;
}

} // namespace squaresort::detail
