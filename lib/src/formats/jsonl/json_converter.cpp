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
enum json_tag : char { number_tag = 'a', string_tag, false_tag, true_tag, container_tag };

/// For a line that is too long or not valid: throws the better error if CRs are the cause.
void refuse_bare_returns(std::string_view start) {
  const std::string_view line = without_line_end(start.substr(0, start.find('\n')), '\n');
  const std::size_t end = line.find('\r', line.find_first_not_of(" \t\r"));
  if (end != std::string_view::npos && json_line().parse(line.substr(0, end)) == nullptr)
    throw bad_text(start.data(), " has several values that end in CR alone, where JSON Lines needs "
                                 "LF or CRLF; convert the line ends: tr '\\r' '\\n'");
}

class json_converter final : public block_converter {
public:
  json_converter(const json_schema& schema, std::string last_line_end, const reading& how)
      : block_converter('\n'), schema_(schema), last_line_end_(std::move(last_line_end)),
        limits_(how.limits), input_(how.input) {}

  [[nodiscard]] std::size_t whole_bytes(std::string_view text) const override {
    return record_layout{}.whole_bytes(text);
  }

  [[nodiscard]] std::optional<std::uint64_t> find_unit(byte_reader& text,
                                                       std::size_t /*limit*/) const override {
    return text.skip_past(line_end) ? std::optional(text.position()) : std::nullopt;
  }

  void convert(std::string_view& text, std::size_t most_bytes, result& into) const override {
    const std::size_t num_keys = schema_.keys.size();
    const bool has_flag = schema_.num_required_keys > 0 && schema_.num_required_keys < num_keys;
    workspace own{into, {}, std::vector<std::size_t>(num_keys + (has_flag ? 2 : 0)), text.data()};
    into.totals.key_tallies.resize(num_keys);
    while (!text.empty() && into.out.size() < most_bytes) {
      const std::string_view row = text.substr(0, std::min(text.find('\n'), text.size() - 1) + 1);
      text.remove_prefix(row.size());
      if (is_blank_json(row)) ++into.totals.blank_rows;
      else add(row, text.size(), own);
    }
  }

  [[nodiscard]] bad_text too_long(std::string_view start, std::size_t limit) const override {
    refuse_bare_returns(start);
    return block_converter::too_long(start, limit);
  }

private:
  struct workspace {
    result& into;
    json_line parser;
    std::vector<std::size_t> key_ends;
    const char* text; ///< Lies at `into.position`.
  };

  void add(std::string_view row, std::size_t readable_bytes, workspace& own) const {
    growing_buffer& out = own.into.out;
    const std::size_t begin = out.size();
    const std::string_view line = without_line_end(row, '\n');
    if (row.size() > limits_.max_record_bytes) throw too_long(row, limits_.max_record_bytes);
    if (const char* const fault = own.parser.parse(line, readable_bytes)) {
      refuse_bare_returns(row);
      throw bad_text(row.data(),
                     fmt::format(" is not valid JSON: {}; it begins {}", fault, excerpt(line)));
    }
    if (schema_.given.counts && (!own.parser.is_object() || own.parser.has(count_)))
      throw bad_text(row.data(),
                     " cannot get the member 'count', since it is no object or has one already",
                     {{"count"}});
    put_keys(row, own);
    if (schema_.keys.empty() && !schema_.given.is_unused) {
      char* const start = out.room(most_key_bytes(line.size()));
      char* const end = put_text(start, line);
      if (schema_.given.reverse) reverse_key(start, end);
      out.keep(end);
    }
    // Valid JSON has no byte that needs an escape.
    const bool is_ended = row.ends_with('\n');
    end_keyed_row(out, is_ended ? row : line, is_ended ? std::string_view() : last_line_end_,
                  false);
    if (out.size() - begin > limits_.max_record_bytes)
      throw too_long(row, limits_.max_record_bytes);
    own.into.totals.restored_bytes += is_ended ? row.size() : line.size() + last_line_end_.size();
    own.into.totals.key_bytes += out.size() - begin - row.size();
  }

  void put_keys(std::string_view row, workspace& own) const {
    growing_buffer& out = own.into.out;
    const std::size_t begin = out.size();
    const std::size_t num_keys = own.into.totals.key_tallies.size();
    std::size_t* end = own.key_ends.data();
    bool is_alone = false;
    for (std::size_t key = 0; key < num_keys; ++key) {
      if (key == schema_.num_required_keys && key > 0) {
        out.keep(put_fixed(out.room(1), is_alone ? 1 : 0, 1));
        *end++ = out.size() - begin;
      }
      if (put_key(key, row, own)) ++own.into.totals.key_tallies[key];
      else is_alone = is_alone || key < schema_.num_required_keys;
      *end++ = out.size() - begin;
    }
    if (is_alone) {
      const auto position = own.into.position + static_cast<std::size_t>(row.data() - own.text);
      out.keep(put_fixed(put_fixed(out.room(14), input_, 5), position, 9));
    }
    if (num_keys == 0) return;
    own.key_ends.back() = out.size() - begin;
    schema_.order->mark_keys(out, own.key_ends, is_alone);
  }

  /// Returns whether the line has the key's path.
  bool put_key(std::size_t index, std::string_view row, workspace& own) const {
    const json_key& key = schema_.keys[index];
    growing_buffer& out = own.into.out;
    json_scalar value;
    try {
      value = own.parser.find(key);
      out.keep(put_value(out.room(most_key_bytes(value.text.size()) + 1), value, index));
    } catch (const bad_cell& fault) {
      const std::string shown = value.kind == json_scalar::absent ? "the key" : excerpt(value.text);
      throw bad_text(row.data(), fmt::format(", {}: {} {}", quote(key.path), shown, fault.what()),
                     fault.about());
    }
    return value.kind != json_scalar::absent;
  }

  char* put_value(char* out, json_scalar value, std::size_t index) const {
    const cell_key& cells = schema_.cells[index];
    const key_options& options = cells.options;
    if (value.kind <= json_scalar::null || cells.is_named_null(value.text))
      return cells.put_missing(out);
    const bool is_number = value.kind == json_scalar::number;
    const bool has_type = options.states_type || options.type == cell_type::date;
    if (has_type && !(is_number && options.type == cell_type::num))
      return cells.put(out, value.text);
    char* end = out;
    if (!has_type) {
      note_number_style(value, index);
      *end++ = is_number                              ? number_tag
               : value.kind == json_scalar::string    ? string_tag
               : value.kind == json_scalar::container ? container_tag
               : value.text == "true"                 ? true_tag
                                                      : false_tag;
    }
    if (is_number) end = put_json_number(end, value.text);
    else if (value.kind != json_scalar::boolean) end = put_text(end, value.text);
    if (end == nullptr) throw bad_cell("has an exponent that is too large");
    if (options.descending) reverse_key(out, end);
    return end;
  }

  /// Strings come after numbers, so "10" would follow 20.
  void note_number_style(json_scalar value, std::size_t index) const {
    sole_choice& style = schema_.number_styles[index];
    const char own = value.kind == json_scalar::number ? number_tag : string_tag;
    if (style.used() == own || schema_.is_old()) return;
    const bool is_iso_date =
        value.text.size() >= 10 && value.text[4] == '-' && value.text[7] == '-';
    if (own == string_tag && (value.kind != json_scalar::string || is_iso_date ||
                              !is_number_cell(trim_cell(value.text))))
      return;
    if (!style.use(own))
      throw bad_cell(
          "is one of numbers that are written both with and without quotes; give the key "
          "a type, to sort them all by value or all as text",
          {{"key", shell_word(schema_.keys[index].path + ":num")},
           {"key", shell_word(schema_.keys[index].path + ":text")}});
  }

  const json_schema& schema_;
  std::string last_line_end_;
  const read_limits& limits_;
  std::size_t input_;
  json_key count_{"count", {}};
};

} // namespace

std::unique_ptr<block_converter>
make_json_converter(const json_schema& schema, std::string last_line_end, const reading& how) {
  return std::make_unique<json_converter>(schema, std::move(last_line_end), how);
}

} // namespace squaresort::detail
