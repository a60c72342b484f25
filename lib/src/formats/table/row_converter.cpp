#include "formats/table/row_converter.hpp"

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
                const row_audit& audit, const std::string& own_line_end,
                std::size_t max_record_bytes)
      : block_converter(rules.line_end), schema_(std::move(schema)), rules_(rules), audit_(audit),
        replaces_line_ends_(schema_->line_end.back() != rules.line_end),
        added_line_end_(replaces_line_ends_ ? schema_->line_end : own_line_end),
        max_record_bytes_(max_record_bytes), by_column_(schema_->keys.size()) {
    std::iota(by_column_.begin(), by_column_.end(), 0);
    std::ranges::sort(by_column_, {}, [&](std::size_t key) { return schema_->columns[key]; });
  }

  [[nodiscard]] std::size_t whole_bytes(std::string_view text) const override {
    const std::size_t whole = whole_row_bytes(text, rules_);
    if (whole == 0 || !audit_.may_go_on(text.substr(0, whole))) return whole;
    const std::size_t fewer = whole_row_bytes(text.substr(0, whole - 1), rules_);
    return fewer > 0 ? fewer : whole;
  }

  [[nodiscard]] std::optional<std::uint64_t> find_unit(byte_reader& text,
                                                       std::size_t limit) const override {
    return find_row_start(text, rules_, limit);
  }

  void convert(std::string_view& text, std::size_t most_bytes, result& into) const override {
    workspace own{into, std::vector<table_cell>(schema_->keys.size()), needs_escapes(text)};
    if (const row_index index(text, rules_, into.scratch); index.is_usable()) {
      own.is_regular = !replaces_line_ends_ && text.ends_with(line_end) && audit_.trusts(index);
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
    std::vector<std::size_t> key_ends = std::vector<std::size_t>(cells.size());
    std::string value{};
    /// No row is blank or odd, and each ends as it should in the output.
    bool is_regular = false;
    std::string_view previous_row{};
    row_doubt doubt = no_doubt; ///< About this row.
  };

  /// Returns the row's length.
  template <class Scanner> std::size_t add_row(Scanner cells, workspace& own) const {
    growing_buffer& out = own.into.out;
    const std::size_t begin = out.size();
    if (schema_->keys.empty() && !schema_->has_no_keys) put_all_cells(cells, own);
    else pick_cells(cells, own.cells);
    const std::string_view row = cells.finish();
    if constexpr (std::is_same_v<Scanner, row_scanner>) {
      if (cells.problem() != row_scanner::fault::none) throw quoting_fault(cells, schema_->names);
    }
    if (!own.is_regular) {
      const std::string_view bare = without_line_end(row, line_end);
      if ((rules_.by_blanks ? trim(bare) : bare).empty() && rules_.num_columns != 1) {
        out.keep(out.bytes().data() + begin);
        ++own.into.totals.blank_rows;
        return row.size();
      }
      own.doubt =
          audit_.look_at(row, cells.num_cells(), std::exchange(own.previous_row, row), own.into);
    }

    for (std::size_t key = 0; key < own.cells.size(); ++key) {
      put_key(key, own.cells[key], own);
      own.key_ends[key] = out.size() - begin;
      if (out.size() - begin + row.size() > max_record_bytes_) throw row_too_long(row);
    }
    if (!own.cells.empty()) schema_->order->mark_keys(out, own.key_ends);
    const auto [kept, added] = own.is_regular ? std::pair(row, std::string_view()) : ending_of(row);
    end_keyed_row(out, kept, added, own.may_need_escapes);
    own.into.totals.restored_bytes += kept.size() + added.size();
    if (out.size() - begin > max_record_bytes_) throw row_too_long(row);
    own.into.totals.key_bytes += out.size() - begin - row.size();
    return row.size();
  }

  /// What the output keeps of a row, and the line end that it then lacks.
  [[nodiscard]] std::pair<std::string_view, std::string_view>
  ending_of(std::string_view row) const {
    if (rules_.is_escaped(row, row.size()))
      throw bad_text(
          row.data(),
          " ends the file with an escape, which would join it to the next row; remove that",
          {{"escape"}});
    const bool is_ended = row.back() == line_end && !rules_.is_escaped(row, row.size() - 1);
    if (is_ended && !replaces_line_ends_) return {row, {}};
    return {is_ended || row.back() != line_end ? without_line_end(row, line_end) : row,
            added_line_end_};
  }

  /// A short row's other cells are empty.
  template <class Scanner> void pick_cells(Scanner& cells, std::vector<table_cell>& picked) const {
    std::size_t num_passed = 0;
    const table_cell* last = nullptr;
    for (const std::size_t key : by_column_) {
      const std::size_t column = schema_->columns[key];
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
      const std::string_view value = each.value(rules_, own.value);
      out.keep(put_text(out.room(most_key_bytes(value.size()) + 1), value));
      if (!value.empty()) length = out.size() - begin;
    }
    out.keep(out.bytes().data() + begin);
    char* const key = out.room(length + 1);
    key[length] = key_byte::list_end;
    if (schema_->all_descending) reverse_key(key, key + length + 1);
    out.keep(key + length + 1);
  }

  void put_key(std::size_t index, table_cell from, workspace& own) const {
    const cell_key& key = schema_->keys[index];
    // No number or date has quotes of its own, whatever other cells do with theirs.
    if (from.text.starts_with(rules_.quote) && !key.options.is_text())
      from.is_quoted = from.is_quoted || rules_.is_well_quoted(from.text);
    const std::string_view value = from.value(rules_, own.value);
    try {
      own.into.out.keep(key.put(own.into.out.room(most_key_bytes(value.size())), value));
    } catch (const bad_cell& fault) {
      // In a row that has slipped, the cell is not to blame.
      warning cause{fault.what(), fault.about()};
      if (own.doubt != no_doubt) {
        cause = row_audit::explain(own.doubt);
        cause.message.insert(0, "is not of the key's type, and the row ");
      }
      throw bad_text(from.text.data(),
                     fmt::format(", {}: {} {}", schema_->names.describe(schema_->columns[index]),
                                 excerpt(trim_cell(value)), cause.message),
                     cause.about);
    }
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
  row_audit audit_;
  bool replaces_line_ends_; ///< A file with both CR and LF as line ends could not be read.
  std::string added_line_end_;
  std::size_t max_record_bytes_;
  std::vector<std::size_t> by_column_; ///< The keys' indices.
};

} // namespace

std::unique_ptr<block_converter> make_row_converter(std::shared_ptr<const table_schema> schema,
                                                    const dialect& rules, const row_audit& audit,
                                                    const std::string& own_line_end,
                                                    std::size_t max_record_bytes) {
  return std::make_unique<row_converter>(std::move(schema), rules, audit, own_line_end,
                                         max_record_bytes);
}

bad_text quoting_fault(const row_scanner& scanner, const column_names& names) {
  const std::string_view cell = scanner.rest().substr(0, 64 * kib);
  const bool may_be_escaped = cell.find(std::string{'\\', cell.front()}) != std::string_view::npos;
  return {cell.data(),
          fmt::format(", {}: the quote that opens {} is {}; close it, and double each quote within "
                      "a cell; or say that {}",
                      names.describe(scanner.num_cells()), excerpt(cell),
                      scanner.problem() == row_scanner::fault::open_quote
                          ? "never closed"
                          : "not closed at the end of a cell",
                      may_be_escaped ? "a backslash escapes them" : "quotes are ordinary bytes"),
          {may_be_escaped ? setting{"escape", "'\\'"} : setting{"quote", "none"}}};
}

} // namespace squaresort::detail
