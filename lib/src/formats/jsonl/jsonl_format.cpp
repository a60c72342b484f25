#include "formats/jsonl/jsonl_format.hpp"

#include "formats/jsonl/json_converter.hpp"
#include "formats/jsonl/json_line.hpp"
#include "formats/rows/dialect.hpp"
#include "formats/text/keyed_rows.hpp"
#include "formats/text/text_start.hpp"
#include "support/text.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

namespace squaresort::detail {
namespace {

class jsonl_format final : public file_format {
public:
  jsonl_format(order_settings order, const cell_settings& cells)
      : schema_(std::move(order), cells) {}

  [[nodiscard]] format_traits traits() const override {
    return {.line_end = '\n', .carries_keys = true, .is_always_stable = true, .can_count = true};
  }
  [[nodiscard]] const record_order& order() const override { return schema_.order->records(); }
  [[nodiscard]] std::vector<setting> identity() const override { return schema_.order->identity(); }

  [[nodiscard]] std::unique_ptr<record_reader> reader(byte_reader text,
                                                      const reading& how) override {
    preamble found = open(text, how);
    if (how.is_first_look && !how.review.takes_bytes_as_they_are() && !how.should_be_sorted)
      refuse_array(text.peek(early_bytes, how.stop), text);
    survey(text, how);
    const std::string_view start = text.peek(early_bytes, how.stop);
    const bool has_crlf = start.substr(0, start.find('\n') + 1).ends_with("\r\n");
    auto lines = std::make_unique<keyed_row_reader>(
        std::move(text), make_json_converter(schema_, has_crlf ? "\r\n" : "\n", how), how.limits,
        0);
    lines->start = std::move(found);
    return lines;
  }

  [[nodiscard]] std::string_view restore(std::string_view records,
                                         std::string& room) const override {
    return restore_keyed_rows(records, room);
  }

  void append_counted(std::string_view row, std::uint64_t count, std::string& out) const override {
    const std::size_t closing = row.rfind('}');
    const bool is_empty = row.find('"') == std::string_view::npos;
    fmt::format_to(std::back_inserter(out), "{}{}\"count\":{}{}", row.substr(0, closing),
                   is_empty ? "" : ",", count, row.substr(closing));
  }

  [[nodiscard]] std::string key_text(std::string_view record) const override {
    std::string room;
    const std::string_view line = without_line_end(restore(record, room), '\n');
    json_line parser;
    if (schema_.keys.empty() || parser.parse(line) != nullptr) return std::string(line);
    std::vector<std::string> texts;
    for (const json_key& each : schema_.keys) {
      const json_scalar value = parser.find(each);
      texts.emplace_back(value.kind <= json_scalar::null ? "null" : value.text);
    }
    return fmt::to_string(fmt::join(texts, ","));
  }

  [[nodiscard]] std::string name_record(std::uint64_t index,
                                        std::uint64_t /*header_lines*/) const override {
    return fmt::format("line {} (blank ones aside)", index + 1);
  }
  void conclude(const row_totals& of_all) const override {
    for (std::size_t key = 0; key < schema_.keys.size() && !schema_.is_old(); ++key) {
      const bool was_read = key < of_all.key_tallies.size() && of_all.key_tallies[key] > 0;
      if (!was_read && !(is_surveyed_ && schema_.was_seen[key])) throw schema_.unknown_path(key);
    }
  }
  [[nodiscard]] bool has_unproven_types() const override {
    return std::ranges::any_of(schema_.keys, &json_key::is_loose);
  }

  [[nodiscard]] std::string learnt() const override {
    std::string text = learnt_by(schema_.cells);
    for (const sole_choice& each : schema_.number_styles) text += each.learnt();
    return text;
  }
  void learn(std::string_view others) override {
    const auto name = [this](std::size_t key) { return quote(schema_.keys[key].path); };
    const std::string_view styles = teach(schema_.cells, others, name);
    for (std::size_t key = 0; key < std::min(styles.size(), schema_.keys.size()); ++key) {
      if (!schema_.number_styles[key].learn(styles[key]))
        throw usage_error(name(key) + " has numbers both with and without quotes; give it a type",
                          {{"key"}});
    }
  }

private:
  static constexpr std::size_t early_bytes = 64 * kib;

  /// Decodes a file, and takes off its byte-order mark.
  static preamble open(byte_reader& text, const reading& how) {
    preamble found;
    found.encoding = open_text(text, '\n', how);
    if (text.peek(page_bytes, how.stop).starts_with(byte_order_mark)) found.mark = byte_order_mark;
    text.skip(found.mark.size(), how.stop);
    return found;
  }

  /// From the first input that is not empty.
  void survey(byte_reader& text, const reading& how) {
    const std::lock_guard lock(mutex_);
    if (is_surveyed_ || (how.num_inputs > 1 && text.peek(page_bytes, how.stop).empty())) return;
    schema_.survey(text, [&](byte_reader& other) { open(other, how); }, how);
    is_surveyed_ = true;
  }

  /// Lines may be arrays too, but then the first is whole, and others follow it.
  static void refuse_array(std::string_view start, const byte_reader& text) {
    const bool is_all = start.size() < early_bytes;
    start.remove_prefix(std::min(start.find_first_not_of(" \t\r\n"), start.size()));
    if (!start.starts_with('[')) return;
    const std::string_view first = start.substr(0, start.find('\n'));
    const bool is_open = first.size() < start.size() && json_line().parse(first) != nullptr;
    const bool stands_alone =
        is_blank_json(start.substr(first.size())) && (is_all || first.size() == start.size());
    if (!is_open && !(stands_alone && (is_all || first.find('{') < 8))) return;
    throw usage_error(
        fmt::format("{} is one JSON array, and not JSON Lines; {}", text.origin().name(),
                    text.is_decoded ? "unpack it, and convert that: jq -c '.[]'"
                                    : "convert it: jq -c '.[]' " + shell_word(text.origin().path)),
        {{"format"}, {"as-is"}});
  }

  json_schema schema_;
  std::mutex mutex_;
  bool is_surveyed_ = false;
};

} // namespace

std::unique_ptr<file_format> make_jsonl_format(order_settings order, const cell_settings& cells) {
  return std::make_unique<jsonl_format>(std::move(order), cells);
}

} // namespace squaresort::detail
