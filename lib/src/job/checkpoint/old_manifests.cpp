#include "job/checkpoint/old_manifests.hpp"

#include "formats/format_settings.hpp"
#include "formats/order_description.hpp"
#include "support/hash.hpp"
#include "support/text.hpp"

#include <fcntl.h>
#include <fmt/format.h>
#include <unistd.h>

#include <iomanip>
#include <sstream>
#include <utility>

namespace squaresort::detail {
namespace {

/// Reads words, numbers and quoted strings.
class old_manifest_reader {
public:
  explicit old_manifest_reader(std::string_view text)
      : text_(std::string(text)), most_items_(text.size()) {
    text_.imbue(std::locale::classic()); // The host's may group digits.
    line("squaresort-checkpoint", version_);
  }

  manifest read() {
    std::string order;
    line("order", order);
    all_.order = same_in_any_spelling(settings_in(order));
    line("inputs");
    list(all_.inputs, [&](manifest::input& input) {
      line("input", input.path, input.stamp.size, input.stamp.modified_ns, input.stamp.changed_ns);
      if (version_ > 1) values(input.read.num_bytes, input.read.ended);
    });
    if (version_ == 1) {
      manifest::part& only = all_.parts.emplace_back();
      line("output", only.path, only.partial_path);
    }
    line("scratch");
    list(all_.scratch_files, [&](std::string& path) { values(path); });
    line("sizes", all_.memory_bytes, all_.frame_bytes);
    line("read", all_.records, all_.input_bytes, all_.num_columns);
    line("columns");
    list(all_.columns, [&](manifest::column& column) {
      line("column", column.raw_bytes, column.max_body_bytes, column.max_sample_bytes,
           column.depth);
      if (version_ > 1) values(column.origin);
      read_streams(column.data, column.index);
    });
    if (version_ == 1) read_progress_1();
    else read_progress_2();
    std::erase_if(all_.sections, [](const section& each) { return each.cursors.empty(); });
    all_.rules = rule_set::release_0_2;
    return all_;
  }

private:
  template <class... Values> void line(const char* name, Values&... items) {
    if (std::string word; !(text_ >> word) || word != name)
      throw_damaged_manifest("a line of its manifest is missing");
    values(items...);
  }
  template <class... Values> void values(Values&... items) { (value(items), ...); }
  void value(std::string& item) { text_ >> std::quoted(item); }
  template <class Number> void value(Number& item) { text_ >> item; }
  template <class List, class Read> void list(List& items, Read read_item) {
    std::size_t size = 0;
    if (!(text_ >> size) || size > most_items_)
      throw_damaged_manifest("a count in its manifest is wrong");
    items.resize(size);
    for (auto& item : items) read_item(item);
  }

  /// Version 1 has the flags as they were typed: repeated, with leading zeros, or in another
  /// spelling.
  static std::vector<setting> same_in_any_spelling(std::vector<setting> flags) {
    for (setting& each : flags) {
      if (each.name == "sort")
        each = {each.value == "'numeric'" ? "numeric-sort" : "general-numeric-sort"};
      if (each.name == "field-separator" && each.value == R"('\0')") each.value = R"('\x00')";
      while (each.name == "header" && each.value.starts_with("'0")) each.value.erase(1, 1);
    }
    std::erase(flags, setting{"header", "''"});
    flags = in_normal_order(std::move(flags));
    flags.erase(
        std::unique(flags.begin(), flags.end(),
                    [](const setting& a, const setting& b) { return a == b && a.name != "key"; }),
        flags.end());
    return flags;
  }

  void read_streams(stream_map& data, stream_map& index) {
    for (stream_map* const map : {&data, &index}) {
      line(map == &data ? "data" : "index", map->id, map->size);
      list(map->rows, [&](stripe_row& row) {
        line("row", row.rounds);
        // In version 1 all extents of a row had the same stripes, and that number was their length.
        std::uint32_t stripe_bytes = 1;
        if (version_ == 1) values(stripe_bytes);
        if (stripe_bytes == 0) throw_damaged_manifest("a row in its manifest is empty");
        row.rounds /= stripe_bytes;
        list(row.extents, [&](stripe_row::extent& extent) {
          values(extent.disk, extent.offset);
          extent.stripe_bytes = stripe_bytes;
          if (version_ > 1) values(extent.stripe_bytes);
        });
      });
    }
  }

  void read_cursors(std::vector<column_cursor>& cursors) {
    line("cursors");
    list(cursors, [&](column_cursor& each) {
      values(each.begin, each.end, each.frame.index_offset, each.frame.raw_offset,
             each.frame.stored_offset);
    });
  }

  void read_progress_1() {
    std::vector<column_cursor>& cursors = all_.sections.emplace_back().cursors;
    line("done");
    list(cursors, [&](column_cursor& each) { values(each.begin); });
    for (std::size_t i = 0; i < std::min(cursors.size(), all_.columns.size()); ++i)
      cursors[i].end = all_.columns[i].raw_bytes;
    crc_stretch& written = all_.parts.front().written.bytes;
    line("written", written.num_bytes, written.crc,
         all_.unmigrated.emplace(manifest::version_1{}).last_record_bytes, all_.complete);
  }

  void read_progress_2() {
    line("combining");
    list(all_.combining, [&](combine_progress& progress) {
      column_front& front = progress.output;
      line("front", progress.first_column, front.raw_bytes, front.max_body_bytes,
           front.max_sample_bytes, front.last_record, front.data.tail, front.index.tail);
      read_streams(front.data.map, front.index.map);
      read_cursors(progress.cursors);
    });
    line("parts");
    list(all_.parts, [&](manifest::part& part) {
      section own{all_.sections.size(), all_.sections.size() + 1};
      bool has_ended = false;
      line("part", part.path, part.partial_path);
      line("written", part.written.bytes.num_bytes, part.written.bytes.crc,
           part.written.num_records, has_ended, own.last_record);
      read_cursors(own.cursors);
      line("file", part.inode, part.stamp.size, part.stamp.modified_ns, part.stamp.changed_ns);
      line("verified", part.verified.num_bytes, part.verified.crc);
      if (has_ended) own.part = own.end_part;
      all_.sections.push_back(std::move(own));
    });
    line("complete", all_.complete);
    if (std::string word; !(text_ >> word) || word != "totals") return;
    for (std::size_t input = 0; input < all_.inputs.size(); ++input) {
      row_totals own;
      values(own.blank_rows, own.key_bytes);
      all_.rows += own;
    }
  }

  std::istringstream text_;
  std::size_t most_items_;
  unsigned version_ = 0;
  manifest all_;
};

} // namespace

manifest read_old_manifest(std::string_view text) {
  const std::string_view body = text.substr(0, text.rfind("checksum "));
  if (text.substr(body.size()) != fmt::format("checksum {:016x}\n", hash_bytes(body)))
    throw_damaged_manifest("the checksum of its manifest is wrong");
  return old_manifest_reader(text).read();
}

void migrate_version_3(json_value& members) {
  members["rules"] =
      members.at("old_rules") == true ? rule_set::release_0_2 : rule_set::release_0_3;
  members.at("rows")["key_tallies"] = json_value::array();
}

void forget_guessed_keys(manifest& saved) {
  const auto has = [&](std::string_view name, std::string_view text) {
    return std::ranges::any_of(saved.order, [&](const setting& each) {
      return each.name == name && to_lower(each.value).find(text) != std::string::npos;
    });
  };
  if (saved.rules != rule_set::release_0_3 || saved.complete || saved.output_has_begun() ||
      !has("key", ":nocase") ||
      !(has("format", "csv") || has("format", "tsv") || has("format", "json")))
    return;
  manifest fresh;
  fresh.rules = saved.rules;
  fresh.order = std::move(saved.order);
  fresh.inputs = std::move(saved.inputs);
  for (manifest::input& each : fresh.inputs) each.read = {};
  fresh.parts = std::move(saved.parts);
  fresh.scratch_files = std::move(saved.scratch_files);
  saved = std::move(fresh);
}

void remove_old_hidden_files(const std::filesystem::path& partial_output) {
  const std::string start = partial_output.filename().native() + '.';
  std::error_code unlisted;
  for (const auto& each :
       std::filesystem::directory_iterator(folder_of(partial_output), unlisted)) {
    if (each.path().filename().native().starts_with(start)) ::unlink(each.path().c_str());
  }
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
  const record_order& order = inputs.format().order();
  if (const std::size_t size = order.traits.layout.fixed_bytes; size != 0)
    output.written.num_records = output.written.bytes.num_bytes / size;
  if (saved.complete || saved.sections.empty() || old->last_record_bytes == 0) return;
  std::string& last = saved.sections.front().last_record;
  last.resize(old->last_record_bytes);
  file::open(calls, partial_output, O_RDONLY, "the partial output")
      .read_at(output.written.bytes.num_bytes - last.size(), last);
  if (order.traits.recodes) order.encode(last);
}

} // namespace squaresort::detail
