#include "formats/table/row_converter.hpp"

#include "formats/cells/date_cells.hpp"
#include "formats/rows/row_bounds.hpp"
#include "formats/rows/row_index.hpp"
#include "formats/rows/row_search.hpp"
#include "formats/text/keyed_rows.hpp"
#include "support/sizes.hpp"
#include "support/text.hpp"

#include <fmt/format.h>

#include <numeric>

namespace squaresort::detail {
namespace {

class row_converter final : public block_converter {
public:
  row_converter(std::shared_ptr<const table_schema> schema, const dialect& rules,
                const std::string& own_line_end, std::size_t max_record_bytes)
      : block_converter(rules.line_end), schema_(std::move(schema)), rules_(rules),
        replaces_line_ends_(schema_->line_end.back() != rules.line_end),
        added_line_end_(replaces_line_ends_ ? schema_->line_end : own_line_end),
        max_record_bytes_(max_record_bytes), by_column_(schema_->keys.size()) {
    std::iota(by_column_.begin(), by_column_.end(), 0);
    std::ranges::sort(by_column_, {}, [&](std::size_t key) { return schema_->keys[key].column; });
    for (const decimal_mark& each : schema_->marks) marks_.push_back(each.settled());
  }

  [[nodiscard]] std::size_t whole_bytes(std::string_view text) const override {
    return whole_row_bytes(text, rules_);
  }

  [[nodiscard]] std::optional<std::uint64_t> find_unit(byte_reader& text,
                                                       std::size_t limit) const override {
    return find_row_start(text, rules_, limit);
  }

  void convert(std::string_view& text, std::size_t most_bytes, result& into) const override {
    workspace own{into, std::vector<table_cell>(schema_->keys.size()), needs_escapes(text)};
    if (const row_index index(text, rules_, into.scratch); index.is_usable()) {
      while (!text.empty() && into.out.size() < most_bytes)
        text.remove_prefix(add_row(row_index::scanner(index, text.data()), own));
    }
    while (!text.empty() && into.out.size() < most_bytes)
      text.remove_prefix(add_row(row_scanner(text, rules_), own));
  }

  [[nodiscard]] bad_text too_long(std::string_view start, std::size_t limit) const override {
    row_scanner scanner(start, rules_);
    scanner.finish();
    if (scanner.problem() == row_scanner::fault::text_after_quote)
      return quoting_fault(scanner, schema_->names);
    if (scanner.problem() == row_scanner::fault::none) return row_too_long(start);
    return {scanner.rest().data(),
            fmt::format(", {}: the quote that opens {} is not closed within {}, the limit of a "
                        "row; close it, or if the cell is really that long, give more memory",
                        schema_->names.describe(scanner.num_cells()), excerpt(scanner.rest()),
                        format_size(limit)),
            {{"memory"}}};
  }

private:
  struct workspace {
    result& into;
    std::vector<table_cell> cells; ///< For each key.
    bool may_need_escapes;
    std::string value{};
  };

  /// Returns the row's length.
  template <class Scanner> std::size_t add_row(Scanner cells, workspace& own) const {
    growing_buffer& out = own.into.out;
    const std::size_t begin = out.size();
    if (schema_->keys.empty()) put_all_cells(cells, own);
    else pick_cells(cells, own.cells);
    const std::string_view row = cells.finish();
    if constexpr (std::is_same_v<Scanner, row_scanner>) {
      if (cells.problem() != row_scanner::fault::none) throw quoting_fault(cells, schema_->names);
    }
    const std::string_view bare = without_line_end(row, line_end);
    if (bare.empty() && rules_.num_columns != 1) {
      out.keep(out.bytes().data() + begin);
      ++own.into.totals.blank_rows;
      return row.size();
    }

    for (std::size_t key = 0; key < own.cells.size(); ++key) {
      put_key(key, own.cells[key], own);
      if (out.size() - begin + row.size() > max_record_bytes_) throw row_too_long(row);
    }
    const bool stays = row.back() == line_end && !replaces_line_ends_;
    if (stays) end_keyed_row(out, row, {}, own.may_need_escapes);
    else end_keyed_row(out, bare, added_line_end_, own.may_need_escapes);
    own.into.totals.restored_bytes += stays ? row.size() : bare.size() + added_line_end_.size();
    if (out.size() - begin > max_record_bytes_) throw row_too_long(row);
    own.into.totals.key_bytes += out.size() - begin - row.size();
    return row.size();
  }

  /// A short row's other cells are empty.
  template <class Scanner> void pick_cells(Scanner& cells, std::vector<table_cell>& picked) const {
    std::size_t num_passed = 0;
    const table_cell* last = nullptr;
    for (const std::size_t key : by_column_) {
      const std::size_t column = schema_->keys[key].column;
      if (column < num_passed) {
        picked[key] = *last;
        continue;
      }
      cells.skip(column - std::exchange(num_passed, column + 1));
      if (!cells.next(picked[key])) picked[key] = {};
      last = &picked[key];
    }
  }

  /// Empty cells at the end do not count, so that a short row equals one that has them.
  template <class Scanner> void put_all_cells(Scanner& cells, workspace& own) const {
    growing_buffer& out = own.into.out;
    const std::size_t begin = out.size();
    std::size_t length = 0;
    for (table_cell each; cells.next(each);) {
      const std::string_view value = each.value(own.value);
      out.keep(put_text(out.room(most_key_bytes(value.size()) + 1), value));
      if (!value.empty()) length = out.size() - begin;
    }
    out.keep(out.bytes().data() + begin);
    char* const key = out.room(length + 1);
    key[length] = key_byte::list_end;
    if (schema_->all_descending) reverse_key(key, key + length + 1);
    out.keep(key + length + 1);
  }

  void put_key(std::size_t index, const table_cell& from, workspace& own) const {
    const column_key& key = schema_->keys[index];
    const std::string_view value = from.value(own.value);
    char* const begin = own.into.out.room(most_key_bytes(value.size()));
    char* const end = key.type == cell_type::num
                          ? put_plain_number_cell(begin, value, marks_[index].value_or(0))
                          : nullptr;
    own.into.out.keep(end != nullptr ? in_direction(key, begin, end)
                                     : put_any_key(begin, index, from, value));
  }

  static char* in_direction(const column_key& key, char* begin, char* end) {
    if (key.descending) reverse_key(begin, end);
    return end;
  }

  char* put_any_key(char* out, std::size_t index, const table_cell& from,
                    std::string_view value) const {
    const column_key& key = schema_->keys[index];
    if (key.type == cell_type::text) return in_direction(key, out, put_text(out, value));
    if (key.type == cell_type::nocase) return in_direction(key, out, put_folded_text(out, value));
    if (key.type == cell_type::natural) return in_direction(key, out, put_natural_text(out, value));
    value = trim_cell(value);
    if (is_missing(value)) {
      *out = key_byte::missing; // It is last in either direction.
      return out + 1;
    }
    return in_direction(key, out,
                        key.type == cell_type::num ? put_number_key(out, index, from, value)
                                                   : put_date_key(out, key, from, value));
  }

  char* put_number_key(char* out, std::size_t index, const table_cell& from,
                       std::string_view value) const {
    std::optional<char> mark = marks_[index];
    if (!mark) {
      const bool is_whole =
          std::ranges::none_of(value, [](char c) { return c == '.' || c == ','; });
      mark = is_whole ? '.' : schema_->marks[index].for_cell(value, rules_.separator == ';');
    }
    if (char* const end = mark ? put_number_cell(out, value, *mark) : nullptr) return end;
    refuse_number(schema_->keys[index], from, value, mark);
  }

  [[noreturn]] void refuse_number(const column_key& key, const table_cell& from,
                                  std::string_view value, std::optional<char> mark) const {
    const number_readings readings(value);
    if (!readings.any()) {
      throw bad_cell(key, from, value,
                     "is not a number; correct or empty the cell, or sort the column as text or "
                     "natural",
                     {"key"});
    }
    if (mark) {
      throw bad_cell(key, from, value,
                     fmt::format("is not a number with the decimal mark '{}'; correct the cell, or "
                                 "say which mark the column has",
                                 *mark),
                     {"decimal"});
    }
    throw bad_cell(key, from, value,
                   readings.shown_mark()
                       ? "has another decimal mark than other cells seem to; say which is right"
                       : "could have a decimal mark or grouped digits, and the start of the file "
                         "does not show which; say whether the decimal mark is '.' or ','",
                   {"decimal"});
  }

  char* put_date_key(char* out, const column_key& key, const table_cell& from,
                     std::string_view value) const {
    const std::string& format = schema_->date_format;
    if (char* const end = put_date_cell(out, value, format)) return end;
    if (!format.empty()) {
      throw bad_cell(key, from, value,
                     "is not a date in the format " + quote(format) +
                         (format.find('%') == std::string::npos
                              ? "; write a format with the fields of strptime, as in %m/%d/%Y"
                              : "; correct or empty the cell, or give another format"),
                     {"date-format"});
    }
    const std::string day_first = likely_date_format(value, true);
    const std::string month_first = likely_date_format(value, false);
    throw bad_cell(key, from, value,
                   !day_first.empty() && !month_first.empty()
                       ? "could have the day or the month first; give the format, as " +
                             quote(day_first) + " or " + quote(month_first)
                   : !day_first.empty() || !month_first.empty()
                       ? "is not an ISO 8601 date; give the format, as " +
                             quote(day_first + month_first)
                       : "is not an ISO 8601 date; correct or empty the cell, or give the format",
                   {"date-format"});
  }

  [[nodiscard]] bad_text bad_cell(const column_key& key, const table_cell& from,
                                  std::string_view value, const std::string& fault,
                                  setting remedy) const {
    return {from.text.data(),
            fmt::format(", {}: {} {}", schema_->names.describe(key.column), excerpt(value), fault),
            {std::move(remedy)}};
  }

  [[nodiscard]] bad_text row_too_long(std::string_view row) const {
    return {
        row.data(),
        fmt::format(" starts a row that with its keys is over the limit of {}, which is 1/32 of "
                    "the memory budget and at most 1GiB; give more memory",
                    format_size(max_record_bytes_)),
        {{"memory"}}};
  }

  std::shared_ptr<const table_schema> schema_;
  dialect rules_;
  bool replaces_line_ends_; ///< A file with both CR and LF as line ends could not be read.
  std::string added_line_end_;
  std::size_t max_record_bytes_;
  std::vector<std::size_t> by_column_; ///< The keys' indices.
  std::vector<std::optional<char>> marks_;
};

} // namespace

std::unique_ptr<block_converter> make_row_converter(std::shared_ptr<const table_schema> schema,
                                                    const dialect& rules,
                                                    const std::string& own_line_end,
                                                    std::size_t max_record_bytes) {
  return std::make_unique<row_converter>(std::move(schema), rules, own_line_end, max_record_bytes);
}

bad_text quoting_fault(const row_scanner& scanner, const column_names& names) {
  return {scanner.rest().data(),
          fmt::format(", {}: the quote that opens {} is {}; close it, and double each quote within "
                      "a cell; or if quotes are ordinary bytes here, read the file as TSV with its "
                      "separator",
                      names.describe(scanner.num_cells()), excerpt(scanner.rest()),
                      scanner.problem() == row_scanner::fault::open_quote
                          ? "never closed"
                          : "not closed at the end of a cell"),
          {{"format", "tsv"}, {"field-separator"}}};
}

} // namespace squaresort::detail
