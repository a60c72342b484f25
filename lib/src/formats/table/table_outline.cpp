#include "formats/table/table_outline.hpp"

#include "formats/cells/number_cells.hpp"

#include <algorithm>
#include <map>

namespace squaresort::detail {
namespace {

constexpr std::size_t most_outlined_rows = 1000;
constexpr std::size_t most_title_rows = 200;

struct row_shape {
  row_shape(std::string_view row, const dialect& rules)
      : text(row), is_blank(without_line_end(row, rules.line_end).empty()) {
    row_scanner cells(row, rules);
    std::string room;
    for (table_cell each; cells.next(each);) {
      const std::string_view value = trim_cell(each.value(rules, room));
      if (each.text.find(rules.quote) != std::string_view::npos && !rules.is_well_quoted(each.text))
        has_bare_quote = true;
      if (!value.empty()) width = cells.num_cells();
      if (cells.num_cells() == 1) starts_with_number = is_number_cell(value.substr(0, 40));
    }
    num_cells = cells.num_cells();
  }

  std::string_view text;
  bool is_blank;
  bool starts_with_number = false;
  bool has_bare_quote = false;
  std::size_t num_cells = 0;
  std::size_t width = 0; ///< Up to the last cell that is not empty. Spreadsheets pad their titles.
};

/// The sample as one separator divides it.
class outline_trial {
public:
  outline_trial(const table_sample& sample, dialect rules, const outline_hints& hints)
      : sample_(sample), rules_(rules), hints_(hints) {
    is_faulty_ = !sample.for_each_row(rules, [&](std::string_view row) {
      rows_.emplace_back(row, rules);
      return rows_.size() < most_outlined_rows;
    });
    // A quote that the sample does not close may never be.
    is_faulty_ =
        is_faulty_ || (rows_.empty() && sample.text.find(rules.line_end) != std::string_view::npos);
    std::map<std::size_t, std::size_t> widths;
    for (const row_shape& each : rows_) {
      if (each.width > 1 && ++widths[each.width] >= widths[usual_width_]) usual_width_ = each.width;
    }
  }

  [[nodiscard]] table_outline outline() const {
    table_outline found{.rules = rules_, .is_faulty = is_faulty_};
    const std::size_t first = first_from(0, [](const row_shape& row) { return !row.is_blank; });
    if (first == rows_.size()) return found;
    if (hints_.header == outline_hints::header_place::nowhere) {
      found.rules.num_columns = std::ranges::max(rows_, {}, &row_shape::num_cells).num_cells;
      found.divides_most_rows = is_mostly_divided(first);
      if (rows_[first].num_cells > 1 || found.divides_most_rows)
        found.score = score(first, std::max(usual_width_, rows_[first].num_cells));
      return found;
    }

    const std::optional<std::size_t> named = find_named(first);
    const std::size_t header = named ? *named : find_below_titles(first);
    found.header = rows_[header].text;
    found.titles = {sample_.text.data(), found.header.data()};
    found.has_keys = named.has_value();
    found.divides_most_rows = is_mostly_divided(header);
    found.rules.num_columns = rows_[header].num_cells;
    // With a wrong separator, a header and some rows may pass for titles.
    const bool titles_are_guessed = !named && header > first && !is_set_apart(header);
    found.score = score(header, rows_[header].num_cells) / (titles_are_guessed ? 2 : 1);
    note_extra_cell(header, found);
    return found;
  }

private:
  template <class Test> std::size_t first_from(std::size_t index, Test test) const {
    while (index < rows_.size() && !test(rows_[index])) ++index;
    return index;
  }
  [[nodiscard]] bool is_comment(const row_shape& row) const {
    return row.text.starts_with(hints_.comment_mark);
  }
  [[nodiscard]] bool is_set_apart(std::size_t header) const {
    return rows_[header - 1].width == 0 || is_comment(rows_[header - 1]);
  }
  [[nodiscard]] std::size_t last_header_row(std::size_t first) const {
    if (hints_.header == outline_hints::header_place::first_row) return first;
    return std::min(most_title_rows, rows_.size() - 1);
  }

  [[nodiscard]] bool is_mostly_divided(std::size_t from) const {
    std::ptrdiff_t balance = 0;
    for (const row_shape& each : std::span(rows_).subspan(from))
      balance += each.num_cells > 1 ? 1 : each.is_blank ? 0 : -1;
    return balance > 0;
  }

  [[nodiscard]] std::size_t score(std::size_t from, std::size_t num_columns) const {
    std::size_t total = 0;
    for (const row_shape& each : std::span(rows_).subspan(from)) {
      if (each.num_cells > 1 && num_columns > 1)
        total += (each.num_cells == num_columns ? 8 : 6) / (each.has_bare_quote ? 3 : 1);
    }
    return total;
  }

  /// Whether a row that has the keys' names could be one of the data, under an earlier header. A
  /// mistyped key must not turn all above such a row into a title.
  [[nodiscard]] bool could_be_data(std::size_t index) const {
    constexpr std::ptrdiff_t most_wide_titles = 3;
    const row_shape& row = rows_[index];
    const std::span above = std::span(rows_).first(index);
    const std::ptrdiff_t num_as_wide = std::ranges::count_if(
        above, [&](const row_shape& each) { return !is_comment(each) && each.width >= row.width; });
    if (num_as_wide == 0 || is_set_apart(index)) return false;
    // A title may have commas of its own.
    if (row.width == usual_width_ && std::ranges::count(above, row.width, &row_shape::width) == 0)
      return false;
    if (num_as_wide > most_wide_titles || row.width < usual_width_ || typed_cells(row) != 0)
      return true;
    // Several wide rows above it could as well be data, unless they lack the numbers of the next.
    const std::uint64_t next = index + 1 < rows_.size() ? typed_cells(rows_[index + 1]) : 0;
    if (num_as_wide > 1 && row.width > 1 && (next & ~typed_cells(rows_[index - 1])) == 0)
      return true;
    return std::ranges::any_of(rows_, [&](const row_shape& each) {
      return each.width >= row.width && each.text != row.text &&
             has_keys(each, column_names(each.text, rules_));
    });
  }

  /// A bit for each of its first cells that is a number or a date.
  [[nodiscard]] std::uint64_t typed_cells(const row_shape& row) const {
    const column_names cells(row.text, rules_);
    std::uint64_t found = 0;
    for (std::size_t column = 0; column < std::min<std::size_t>(cells.size(), 64); ++column)
      found |= is_number_or_date(trim_cell(cells[column])) ? std::uint64_t{1} << column : 0;
    return found;
  }

  [[nodiscard]] bool has_keys(const row_shape& row, const column_names& names) const {
    return hints_.keys->are_among(names, std::max(usual_width_, row.num_cells));
  }

  /// The first row that has the keys' names, unless it is narrow and a full one has them too.
  [[nodiscard]] std::optional<std::size_t> find_named(std::size_t first) const {
    if (!hints_.keys->need_names(usual_width_)) return std::nullopt;
    std::optional<std::size_t> narrow;
    for (std::size_t index = first; index <= last_header_row(first); ++index) {
      const row_shape& row = rows_[index];
      if (row.width == 0 && index > first) continue;
      const column_names names(row.text, rules_);
      if (!has_keys(row, names) || (index > first && could_be_data(index))) continue;
      if (row.width >= usual_width_) return index;
      narrow = narrow.value_or(index);
    }
    return narrow;
  }

  [[nodiscard]] bool is_title(std::size_t index) const {
    const row_shape& row = rows_[index];
    if (row.width <= 1) return true;
    const std::size_t next_full =
        first_from(index + 1, [&](const row_shape& each) { return each.width >= usual_width_; });
    if (next_full == rows_.size()) return false;
    if (is_comment(row)) return row.num_cells != rows_[next_full].num_cells;
    return row.width < usual_width_ &&
           (2 * row.width <= usual_width_ || rows_[next_full - 1].width == 0);
  }

  [[nodiscard]] bool looks_like_data(const row_shape& row) const {
    const column_names cells(row.text, rules_);
    return row.starts_with_number ||
           std::ranges::any_of(hints_.keys->by_position(), [&](const column_key& key) {
             return !key.is_text() && is_number_or_date(trim_cell(cells[key.column]));
           });
  }

  [[nodiscard]] std::size_t find_below_titles(std::size_t first) const {
    if (hints_.comments_are_stated && is_comment(rows_[first]) && first < last_header_row(first) &&
        is_title(first))
      ++first;
    std::size_t index = first;
    while (index < last_header_row(first) && is_title(index)) ++index;
    if (index == first || is_title(index) || !is_mostly_divided(index)) return first;
    // A table whose columns have no names.
    if (hints_.rule_version > rule_set::release_0_2 && index == first + 1 &&
        rows_[first].width == 0 && rows_[first].num_cells == rows_[index].num_cells &&
        looks_like_data(rows_[index]))
      return first;
    // One column of numbers with decimal commas would look like a title above two.
    return rows_[index].starts_with_number && !is_set_apart(index) ? first : index;
  }

  void note_extra_cell(std::size_t header, table_outline& found) const {
    const std::span rows = std::span(rows_).subspan(header + 1);
    const std::size_t wider = rows_[header].num_cells + 1;
    found.rows_have_extra_cell = std::ranges::count(rows, wider, &row_shape::width) > 1 &&
                                 std::ranges::all_of(rows, [&](const row_shape& each) {
                                   return each.is_blank || each.num_cells == wider;
                                 });
    const auto starts_quoted = [](const row_shape& each) {
      return each.is_blank || each.text.starts_with('"');
    };
    found.looks_like_r = rules_.separator == '\t' || rules_.separator == ' ' ||
                         (starts_quoted(rows_[header]) && std::ranges::all_of(rows, starts_quoted));
  }

  const table_sample& sample_;
  dialect rules_;
  const outline_hints& hints_;
  std::vector<row_shape> rows_;
  bool is_faulty_ = false;
  std::size_t usual_width_ = 0; ///< Of the rows that have more than one cell.
};

table_outline outline_with(const table_sample& sample, char separator, char line_end,
                           const outline_hints& hints) {
  dialect rules = hints.given;
  rules.separator = separator;
  rules.line_end = line_end;
  const bool guesses = !hints.quoting_is_given &&
                       (hints.quotes_may_be_bytes || (separator == '\t' && !hints.separator));
  const bool has_header = hints.header != outline_hints::header_place::nowhere;
  quoting chosen = guesses ? sniff_quoting(sample, rules, has_header) : rules.quotes;
  if (chosen == quoting::where_evident && hints.rule_version > rule_set::release_0_2 &&
      quotes_a_whole_column(sample, rules, has_header) &&
      sample.for_each_row(rules, [](std::string_view) { return true; }))
    chosen = quoting::csv;
  // Evident quotes depend on the number of columns, so those are counted without any.
  rules.quotes = chosen == quoting::where_evident ? quoting::none : chosen;
  table_outline found = outline_trial(sample, rules, hints).outline();
  if (rules.escape == 0 && !rules.by_blanks) found.rules.quotes = chosen;
  found.quoting_is_guessed = guesses;
  return found;
}

} // namespace

table_outline find_outline(const table_sample& sample, char line_end, const outline_hints& hints) {
  if (hints.is_undivided) return outline_with(sample, line_end, line_end, hints);
  if (const std::optional<char> given = hints.separator ? hints.separator : hints.usual_separator)
    return outline_with(sample, *given, line_end, hints);
  // Of separators that fit equally, the first is the least likely to stand within cells.
  std::optional<table_outline> best;
  std::optional<table_outline> faulty; // If nothing fits, its fault is the likely cause.
  for (const char separator : {'\t', ';', '|', ','}) {
    if (sample.text.find(separator) == std::string_view::npos) continue;
    const table_outline found = outline_with(sample, separator, line_end, hints);
    if (found.is_faulty && found.rules.num_columns == 0) faulty = found;
    if (found.score > 0 &&
        (!best || std::pair(found.has_keys, found.score) > std::pair(best->has_keys, best->score)))
      best = found;
  }
  if (best && best->has_keys) return *best;
  const table_outline undivided = outline_with(sample, line_end, line_end, hints);
  // The key "a,b" does not make the header "a,b" one column.
  const bool is_one_column = undivided.has_keys && (hints.rule_version < rule_set::current ||
                                                    !best || !best->divides_most_rows);
  return is_one_column ? undivided : best.value_or(faulty.value_or(undivided));
}

} // namespace squaresort::detail
