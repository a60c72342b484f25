#include "job/manifest.hpp"

#include "support/hash.hpp"

#include <squaresort/error.hpp>

#include <fmt/core.h>

#include <iomanip>
#include <sstream>

namespace squaresort::detail {
namespace {

constexpr const char* magic = "squaresort-checkpoint";

[[noreturn]] void damaged(const char* cause) {
  throw usage_error(std::string("is damaged: ") + cause);
}

std::string checksum_line(std::string_view text) {
  return fmt::format("checksum {:016x}\n", hash_bytes(text));
}

struct text_writer {
  std::ostringstream text;

  void line(const char* name) { text << '\n' << name; }
  void value(const std::string& item) { text << ' ' << std::quoted(item); }
  template <class Number> void value(Number item) { text << ' ' << item; }
  template <class List> void count(const List& items) { value(items.size()); }
};

struct text_reader {
  std::istringstream text;
  std::size_t most_items;

  void line(const char* name) {
    if (std::string word; !(text >> word) || word != name)
      damaged("a line of its manifest is missing");
  }
  void value(std::string& item) { text >> std::quoted(item); }
  template <class Number> void value(Number& item) { text >> item; }
  template <class List> void count(List& items) {
    std::size_t size = 0;
    if (!(text >> size) || size > most_items) damaged("a count in its manifest is wrong");
    items.resize(size);
  }
};

/// The layout, once for both directions.
template <class Text, class Manifest> void describe(Text& text, Manifest& all) {
  const auto line = [&](const char* name, auto&... values) {
    text.line(name);
    (text.value(values), ...);
  };
  const auto list = [&](auto& items, auto each) {
    text.count(items);
    for (auto& item : items) each(item);
  };
  const auto plain = [&](auto& item) { text.value(item); };
  const auto stream = [&](const char* name, auto& map) {
    line(name, map.id, map.size);
    list(map.rows, [&](auto& row) {
      line("row", row.extent_bytes, row.stripe_bytes);
      list(row.extents, [&](auto& extent) {
        plain(extent.disk);
        plain(extent.offset);
      });
    });
  };

  line("order", all.order);
  line("inputs");
  list(all.inputs, [&](auto& input) {
    line("input", input.path, input.stamp.size, input.stamp.modified_ns, input.stamp.changed_ns);
  });
  line("output", all.output, all.partial_output);
  line("scratch");
  list(all.scratch_files, plain);
  line("sizes", all.memory_bytes, all.frame_bytes);
  line("read", all.records, all.input_bytes, all.num_columns);
  line("columns");
  list(all.columns, [&](auto& column) {
    line("column", column.raw_bytes, column.max_body_bytes, column.max_sample_bytes, column.depth);
    stream("data", column.data);
    stream("index", column.index);
  });
  line("done");
  list(all.done_bytes, plain);
  line("written", all.output_bytes, all.output_crc, all.last_record_bytes, all.complete);
}

} // namespace

std::string write_manifest(const manifest& contents) {
  text_writer writer;
  writer.text.imbue(std::locale::classic()); // The host's may group digits.
  writer.text << magic << ' ' << manifest::version;
  describe(writer, contents);
  writer.text << '\n';
  std::string text = std::move(writer.text).str();
  return text += checksum_line(text);
}

manifest read_manifest(std::string_view text) {
  text_reader reader{std::istringstream(std::string(text)), text.size()};
  reader.text.imbue(std::locale::classic());
  unsigned version = 0;
  reader.line(magic);
  reader.value(version);
  if (version > manifest::version) {
    throw usage_error(fmt::format("has format version {}, and this squaresort reads up to {}",
                                  version, manifest::version));
  }
  const std::string_view body =
      text.substr(0, text.size() - std::min(text.size(), checksum_line("").size()));
  if (text.substr(body.size()) != checksum_line(body))
    damaged("the checksum of its manifest is wrong");

  manifest contents;
  describe(reader, contents);
  reader.line("checksum");
  return contents;
}

} // namespace squaresort::detail
