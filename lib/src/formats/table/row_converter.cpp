#include "formats/table/row_converter.hpp"

#include "formats/rows/row_bounds.hpp"
#include "formats/rows/row_index.hpp"
#include "formats/rows/row_search.hpp"
#include "formats/text/keyed_rows.hpp"
#include "support/sizes.hpp"
#include "support/text.hpp"

#include <fmt/format.h>

namespace squaresort::detail {
namespace {

/// Counts a block's numbers and dates, less its other values. Most columns are plainly text, so
/// after a run of texts it takes the rest for text unseen. It errs only towards text, and a column
/// that is mostly numbers hardly has such a run.
struct number_tally {
  void add(const cell_key& key, std::string_view value) {
    if (num_texts_in_a_row < long_run) [[unlikely]]
      examine(key, value);
    else --balance;
  }
  void examine(const cell_key& key, std::string_view value) {
    const std::string_view trimmed = trim_cell(value);
    if (is_missing(trimmed) || key.is_named_null(value) || key.is_named_null(trimmed)) return;
    value_census alone;
    alone.add(trimmed);
    const bool is_text = alone.texts > 0;
    balance += is_text ? -1 : 1;
    num_texts_in_a_row = is_text ? num_texts_in_a_row + 1 : 0;
  }

  static constexpr unsigned long_run = 16;
  std::int64_t balance = 0;
  unsigned num_texts_in_a_row = 0;
};

/// The ways of `table_schema::quote_style`.
enum quote_use : char { quotes_enclose_keys = 'q', quotes_are_bytes = 'b' };

class row_converter final : public block_converter {
public:
  row_converter(std::shared_ptr<const table_schema> schema, table_input input,
                std::size_t max_record_bytes)
      : block_converter(input.rules.line_end), schema_(std::move(schema)), input_(std::move(input)),
        replaces_line_ends_(schema_->line_end.back() != line_end),
        added_line_end_(replaces_line_ends_ ? schema_->line_end : input_.line_end),
        max_record_bytes_(max_record_bytes), picker_(schema_->columns) {}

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
    if (into.position == input_.first_row_position) own.first_row = text.data();
    own.checks_quotes = input_.quotes_are_unproven && text.find(rules_.quote) != std::string::npos;
    const row_index index(text, rules_, into.scratch);
    // The index has found no quote out of place.
    own.checks_bare_quotes =
        own.checks_quotes && !(index.is_usable() && rules_.quotes == quoting::csv);
    if (index.is_usable()) {
      own.is_regular = !replaces_line_ends_ && text.ends_with(line_end) && audit_.trusts(index) &&
                       !own.checks_bare_quotes;
      while (!text.empty() && into.out.size() < most_bytes)
        text.remove_prefix(add_row(row_index::scanner(index, text.data()), own));
    }
    while (!text.empty() && into.out.size() < most_bytes)
      text.remove_prefix(add_row(row_scanner(text, rules_), own));
    into.totals.key_tallies.resize(own.tallies.size());
    for (std::size_t key = 0; key < own.tallies.size(); ++key)
      into.totals.key_tallies[key] += own.tallies[key].balance;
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
    std::vector<number_tally> tallies = std::vector<number_tally>(cells.size());
    /// No row is odd, and each ends as it should in the output.
    bool is_regular = false;
    bool checks_quotes = false;
    bool checks_bare_quotes = false;
    std::string_view previous_row{};
    const char* first_row = nullptr; ///< Of the file, if it is in this text.
  };

  /// Returns the row's length.
  template <class Scanner> std::size_t add_row(Scanner cells, workspace& own) const {
    growing_buffer& out = own.into.out;
    const std::size_t begin = out.size();
    if (schema_->keys.empty() && !schema_->has_no_keys) put_all_cells(cells, own);
    else picker_.pick(cells, own.cells);
    const std::string_view row = cells.finish();
    if constexpr (std::is_same_v<Scanner, row_scanner>) {
      if (cells.problem() != row_scanner::fault::none) throw quoting_fault(cells, schema_->names);
    }
    if (audit_.is_empty(row)) {
      out.keep(out.bytes().data() + begin);
      ++own.into.totals.blank_rows;
      return row.size();
    }
    if (!own.is_regular) {
      audit_.check_shape(row, cells.num_cells(), std::exchange(own.previous_row, row));
      if (own.checks_bare_quotes) look_for_bare_quote(row, own);
    }

    for (std::size_t key = 0; key < own.cells.size(); ++key) {
      put_key(key, own.cells[key], row, own);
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

  /// Empty cells at the end do not count, so that a short row equals one that has them.
  template <class Scanner> void put_all_cells(Scanner& cells, workspace& own) const {
    growing_buffer& out = own.into.out;
    const std::size_t begin = out.size();
    std::size_t length = 0;
    for (table_cell each; cells.next(each);) {
      if (own.checks_quotes) note_quotes(each);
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

  [[gnu::always_inline]] void put_key(std::size_t index, table_cell from, std::string_view row,
                                      workspace& own) const {
    const cell_key& key = schema_->keys[index];
    const bool is_text = key.options.is_text();
    if (!is_text && from.text.starts_with(rules_.quote)) from = from.unquoted(rules_);
    const std::string_view value = from.value(rules_, own.value);
    try {
      if (is_text) check_text(index, from, value, own);
      own.into.out.keep(key.put(own.into.out.room(most_key_bytes(value.size())), value));
    } catch (const bad_cell& fault) {
      throw cell_fault(index, fault, from.text.data(), value, row.data() == own.first_row);
    }
  }

  void check_text(std::size_t index, table_cell from, std::string_view value,
                  workspace& own) const {
    const cell_key& key = schema_->keys[index];
    if (own.checks_quotes) note_quotes(from);
    if (!key.options.states_type) own.tallies[index].add(key, value);
    else if (key.options.type == cell_type::collate && schema_->collates_utf8 && !is_utf8(value))
      throw bad_cell(
          "is not UTF-8, which the locale reads, so its accented letters would be out of "
          "order; convert the file, or name a locale with the file's encoding",
          {{"locale"}});
  }

  [[nodiscard]] bad_text cell_fault(std::size_t index, const bad_cell& fault, const char* place,
                                    std::string_view value, bool is_in_first_row) const {
    const key_options& key = schema_->keys[index].options;
    std::string message =
        fmt::format(", {}: {} {}", schema_->names.describe(schema_->columns[index]),
                    excerpt(trim_cell(value)), fault.what());
    std::vector<setting> about = fault.about();
    if (!key.states_type) {
      message += fmt::format("; the key is read as {}, like other values of its column, unless you "
                             "give it another type",
                             key.type == cell_type::num ? "a number" : "a date");
      about.push_back(schema_->retyped(index, "text"));
    }
    if (is_in_first_row && input_.header_lines > 0 && !is_number_or_date(trim_cell(value))) {
      message += "; if the header has a second row, say that it ends on this line";
      about.push_back({"header", std::to_string(input_.header_lines + 1)});
    }
    return {place, message, about};
  }

  // With tabs, the first rows choose whether quotes count. The choice must not change a key, so a
  // key in quotes is read only where no quote shows that they are bytes.

  void note_quotes(table_cell key) const {
    if (key.is_quoted) choose_quotes(quotes_enclose_keys, key);
    else if (rules_.quotes == quoting::where_evident && rules_.is_well_quoted(key.text))
      throw unclear_quotes(key, "has quotes that could enclose it or be part of it");
  }

  void look_for_bare_quote(std::string_view row, workspace& own) const {
    if (row.find(rules_.quote) == std::string_view::npos) return;
    row_scanner cells(row, rules_);
    for (table_cell each; own.checks_bare_quotes && cells.next(each);) {
      if (each.text.find(rules_.quote) == std::string_view::npos ||
          rules_.is_well_quoted(trim(each.text)))
        continue;
      choose_quotes(quotes_are_bytes, each);
      own.checks_bare_quotes = false;
    }
  }

  void choose_quotes(quote_use way, table_cell by) const {
    if (schema_->quote_style.use(way)) return;
    throw unclear_quotes(by, way == quotes_are_bytes
                                 ? "has a quote as an ordinary byte, but other keys are in quotes"
                                 : "is in quotes, but other cells have them as ordinary bytes");
  }

  static bad_text unclear_quotes(table_cell cell, std::string_view cause) {
    return {cell.text.data(),
            fmt::format(": {} {}; say whether quotes count", excerpt(cell.text), cause),
            {{"quote", "none"}, {"quote", "'\"'"}}};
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
  table_input input_;
  const dialect& rules_ = input_.rules;
  const row_audit& audit_ = input_.audit;
  bool replaces_line_ends_; ///< A file with both CR and LF as line ends could not be read.
  std::string added_line_end_;
  std::size_t max_record_bytes_;
  cell_picker picker_;
};

} // namespace

std::unique_ptr<block_converter> make_row_converter(std::shared_ptr<const table_schema> schema,
                                                    table_input input,
                                                    std::size_t max_record_bytes) {
  return std::make_unique<row_converter>(std::move(schema), std::move(input), max_record_bytes);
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
