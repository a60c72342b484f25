#include "formats/jsonl/json_converter.hpp"

#include "formats/jsonl/json_line.hpp"
#include "formats/jsonl/json_text.hpp"
#include "formats/rows/dialect.hpp"
#include "formats/text/keyed_rows.hpp"
#include "support/text.hpp"

#include <fmt/format.h>

namespace squaresort::detail {
namespace {

/// What a key without a type begins with, for each kind of value in their order.
enum json_tag : char { number_tag = 'a', string_tag, false_tag, true_tag };

class json_converter final : public block_converter {
public:
  json_converter(const json_schema& schema, std::string last_line_end, const read_limits& limits)
      : block_converter('\n'), schema_(schema), last_line_end_(std::move(last_line_end)),
        limits_(limits) {}

  [[nodiscard]] std::size_t whole_bytes(std::string_view text) const override {
    return record_layout{}.whole_bytes(text);
  }

  [[nodiscard]] std::optional<std::uint64_t> find_unit(byte_reader& text,
                                                       std::size_t /*limit*/) const override {
    return text.skip_past(line_end) ? std::optional(text.position()) : std::nullopt;
  }

  void convert(std::string_view& text, std::size_t most_bytes, result& into) const override {
    workspace own{into, {}, std::vector<std::size_t>(schema_.keys.size())};
    while (!text.empty() && into.out.size() < most_bytes) {
      const std::string_view row = text.substr(0, std::min(text.find('\n'), text.size() - 1) + 1);
      text.remove_prefix(row.size());
      if (is_blank_json(row)) ++into.totals.blank_rows;
      else add(row, text.size(), own);
    }
  }

private:
  struct workspace {
    result& into;
    json_line parser;
    std::vector<std::size_t> key_ends;
  };

  void add(std::string_view row, std::size_t readable_bytes, workspace& own) const {
    growing_buffer& out = own.into.out;
    const std::size_t begin = out.size();
    const std::string_view line = without_line_end(row, '\n');
    if (row.size() > limits_.max_record_bytes) throw too_long(row, limits_.max_record_bytes);
    if (const char* const fault = own.parser.parse(line, readable_bytes))
      throw bad_text(row.data(),
                     fmt::format(" is not valid JSON: {}; it begins {}", fault, excerpt(line)));
    if (schema_.given.counts && (!own.parser.is_object() || own.parser.has(count_)))
      throw bad_text(row.data(),
                     " cannot get the member 'count', since it is no object or has one already",
                     {{"count"}});
    for (std::size_t key = 0; key < schema_.keys.size(); ++key) {
      put_key(key, own.parser.find(schema_.keys[key]), row, out);
      own.key_ends[key] = out.size() - begin;
    }
    schema_.order->mark_keys(out, own.key_ends);
    if (schema_.keys.empty() && !schema_.given.is_unused) {
      char* const start = out.room(most_key_bytes(line.size()));
      char* const end = put_text(start, line);
      if (schema_.given.reverse) reverse_key(start, end);
      out.keep(end);
    }
    // Valid JSON has no byte that needs an escape.
    const bool is_ended = row.ends_with('\n');
    end_keyed_row(out, is_ended ? row : line, is_ended ? "" : last_line_end_, false);
    if (out.size() - begin > limits_.max_record_bytes)
      throw too_long(row, limits_.max_record_bytes);
    own.into.totals.restored_bytes += is_ended ? row.size() : line.size() + last_line_end_.size();
    own.into.totals.key_bytes += out.size() - begin - row.size();
  }

  void put_key(std::size_t index, json_scalar value, std::string_view row,
               growing_buffer& out) const {
    const json_key& key = schema_.keys[index];
    try {
      out.keep(
          put_value(out.room(most_key_bytes(value.text.size()) + 1), value, schema_.cells[index]));
    } catch (const bad_cell& fault) {
      const std::string shown =
          value.kind == json_scalar::container ? "the value" : excerpt(value.text);
      throw bad_text(row.data(), fmt::format(", {}: {} {}", quote(key.path), shown, fault.what()),
                     fault.about());
    }
  }

  static char* put_value(char* out, json_scalar value, const cell_key& cells) {
    const key_options& options = cells.options;
    if (value.kind == json_scalar::container)
      throw bad_cell("is an object or an array; name something within it", {{"key"}});
    if (value.kind == json_scalar::missing || cells.is_named_null(value.text))
      return cells.put_missing(out);
    const bool is_number = value.kind == json_scalar::number;
    if (options.states_type && !(is_number && options.type == cell_type::num))
      return cells.put(out, value.text);
    char* end = out;
    if (!options.states_type)
      *end++ = is_number                           ? number_tag
               : value.kind == json_scalar::string ? string_tag
               : value.text == "true"              ? true_tag
                                                   : false_tag;
    if (is_number) end = put_json_number(end, value.text);
    else if (value.kind == json_scalar::string) end = put_text(end, value.text);
    if (end == nullptr) throw bad_cell("has an exponent that is too large");
    if (options.descending) reverse_key(out, end);
    return end;
  }

  const json_schema& schema_;
  std::string last_line_end_;
  const read_limits& limits_;
  json_key count_{"count"};
};

} // namespace

json_schema::json_schema(order_settings chosen, const cell_settings& notation)
    : given(std::move(chosen)) {
  std::vector<key_options> options;
  for (const std::string& text : given.keys) {
    key_options& own = keys.emplace_back(text).options;
    own.descending = own.descending != given.reverse;
    options.push_back(own);
  }
  cells = make_cell_keys(options, notation);
  for (cell_key& each : cells) each.mark.suggest(notation.decimal.value_or('.'));
  order.emplace(options, given.group, notation.locale);
}

std::unique_ptr<block_converter> make_json_converter(const json_schema& schema,
                                                     std::string last_line_end,
                                                     const read_limits& limits) {
  return std::make_unique<json_converter>(schema, std::move(last_line_end), limits);
}

} // namespace squaresort::detail
