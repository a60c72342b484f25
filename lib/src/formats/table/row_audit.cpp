#include "formats/table/row_audit.hpp"

#include "formats/cells/number_cells.hpp"
#include "formats/text/text_start.hpp"
#include "support/bytes.hpp"
#include "support/text.hpp"

#include <algorithm>
#include <map>

namespace squaresort::detail {
namespace {

bool has_run_of_spaces(std::string_view row, const dialect& rules) {
  return rules.separator == ' ' && !rules.by_blanks &&
         (row.starts_with(' ') || row.find("  ") != std::string_view::npos);
}

bad_text joined_lines(std::string_view row) {
  return {row.data(),
          " has a quote that joins it to later lines, though each would do as a row; say whether "
          "quotes count",
          {{"quote", "none"}, {"quote", "'\"'"}}};
}

bad_text backslash(std::string_view row) {
  return {row.data(),
          " has a backslash before a line end, separator or quote, and has lost or gained cells; "
          "say that it escapes them, or else have the rows taken as they are",
          {{"escape", "'\\'"}, {"lenient"}}};
}

bad_text run_of_spaces(std::string_view row) {
  return {row.data(),
          " has a run of spaces, each of which ends a cell; say that any run of blanks is one "
          "separator, or else have the rows taken as they are",
          {{"field-separator", "blanks"}, {"lenient"}}};
}

bad_text extra_cells(std::string_view row) {
  return {row.data(),
          " has more cells than the table has columns, so some may be in the wrong one; quote the "
          "cells that hold the separator, say what quotes or separates them, or else have the rows "
          "taken as they are",
          {{"quote"}, {"field-separator"}, {"lenient"}}};
}

bool starts_in_any_case(std::string_view text, std::string_view start) {
  const auto fold = [](char c) { return is_letter(c) ? c | 0x20 : c; };
  return std::ranges::equal(text.substr(0, start.size()), start, {}, fold, fold);
}

/// The first cells of a spreadsheet's last row, and the end of a block of Markdown.
constexpr std::array<std::string_view, 5> footer_words{"total", "totals", "grand total", "sum",
                                                       "```"};

bool starts_as_footer(std::string_view row, const dialect& rules) {
  if (row.starts_with(rules.quote)) row.remove_prefix(1);
  return std::ranges::any_of(footer_words, [&](std::string_view word) {
    if (!starts_in_any_case(row, word)) return false;
    const char next = row.size() > word.size() ? row[word.size()] : '\n';
    return next == rules.separator || next == rules.quote || next == ':' || next == '\n' ||
           next == '\r';
  });
}

bool is_empty_cell(table_cell cell) {
  const std::string_view text =
      cell.text.empty() || cell.text.back() > ' ' ? cell.text : trim(cell.text);
  return cell.is_quoted ? text.substr(text.find_first_not_of(' ')).size() == 2 : text.empty();
}

} // namespace

row_audit::row_audit(const table_sample& rows, const dialect& rules, const guesses& made)
    : rules_(rules), is_checked_(made.are_checked), usual_cells_(rules.num_columns),
      least_cells_(rules.num_columns), counts_extra_cells_(made.cells_keep_their_columns),
      doubts_quotes_(made.quotes_count && rules.quotes != quoting::none &&
                     made.header.find(rules.quote) == std::string_view::npos),
      is_aligned_(has_run_of_spaces(trim(made.header), rules)) {
  constexpr std::size_t most_rows = 200;
  std::vector<std::string_view> single_lines;
  std::vector<std::string_view> several_lines;
  rows.for_each_row(rules, [&](std::string_view row) {
    if (row.find(rules.line_end) < row.size() - 1) several_lines.push_back(row);
    else if (row.find(rules.separator) < row.size() - 1) single_lines.push_back(row);
    return single_lines.size() + several_lines.size() < most_rows;
  });
  learn_shape(single_lines, !made.header.empty());
  if (doubts_quotes_ && single_lines.empty()) number_columns_ = numbers_in(rows.text);
  // One row that needs its quotes shows that they count.
  doubts_quotes_ =
      doubts_quotes_ && std::ranges::all_of(several_lines, [this](std::string_view row) {
        return lines_stand_alone(row);
      });
  looks_at_all_ = is_aligned_ || doubts_quotes_;
  learn_header(is_checked_ ? made.header : "");
}

void row_audit::learn_header(std::string_view header) {
  const auto allow = [this](std::size_t place, std::string_view bytes) {
    for (const char c : bytes) {
      may_start_.at(place).at(static_cast<std::uint8_t>(c)) = true;
      if (is_letter(c)) may_start_.at(place).at(static_cast<std::uint8_t>(c) ^ 0x20U) = true;
    }
  };
  for (const std::size_t place : {0U, 1U})
    allow(place, std::string{rules_.separator, rules_.quote, ' ', '\t', '\r', '\n'});
  for (const std::string_view word : footer_words) {
    allow(0, word.substr(0, 1));
    allow(1, word.substr(0, 2));
  }
  // A header of numbers, as pandas writes one, may well be a row too.
  if (std::ranges::none_of(header, [](char c) { return is_letter(c) || (c & 0x80) != 0; })) return;
  header_ = column_names(header, rules_);
  const std::string_view first = trim(header_[0]);
  allow(0, std::string(first.substr(0, 1)) + byte_order_mark[0]);
  allow(1, std::string(first.substr(0, 2)) + byte_order_mark[1]);
  if (first.empty()) allow(1, header_[1].substr(0, 1));
}

void row_audit::learn_shape(std::span<const std::string_view> single_lines, bool has_header) {
  std::map<std::size_t, std::size_t> rows_by_cells;
  std::size_t num_padded = 0;
  number_columns_ = doubts_quotes_ && !single_lines.empty() ? UINT64_MAX : 0;
  for (const std::string_view row : single_lines) {
    row_scanner cells(row, rules_);
    const std::uint64_t gaps = gaps_in(cells);
    cells.finish();
    ++rows_by_cells[cells.num_cells()];
    num_padded += cells.num_cells() > usual_cells_ && is_empty_after(row, usual_cells_) ? 1 : 0;
    if (cells.num_cells() > 1) least_cells_ = std::min(least_cells_, cells.num_cells());
    if (number_columns_ != 0) number_columns_ &= numbers_in(row);
    if ((gaps & ~columns_with_gaps_) != 0 && !starts_as_footer(row, rules_) &&
        !is_empty_after(row, 0))
      columns_with_gaps_ |= gaps;
  }
  pads_rows_ = 2 * num_padded >= single_lines.size();
  if (has_header || single_lines.empty()) return;

  usual_cells_ = std::ranges::max_element(rows_by_cells, {}, [](const auto& each) {
                   return each.second;
                 })->first;
  // Rows with tabs may well be ragged, as those of SAM are.
  counts_extra_cells_ = counts_extra_cells_ && rules_.separator != '\t';
  is_aligned_ =
      rows_by_cells.size() > 1 && std::ranges::any_of(single_lines, [this](std::string_view row) {
        return has_run_of_spaces(row, rules_);
      });
}

bool row_audit::may_go_on(std::string_view row) const {
  const std::string_view bare = without_line_end(row, rules_.line_end);
  return rules_.escape == 0 && dialect{.escape = '\\'}.is_escaped(bare, bare.size());
}

bool row_audit::is_empty_after(std::string_view row, std::size_t num_cells) const {
  row_scanner cells(row, rules_);
  cells.skip(num_cells);
  for (table_cell each; cells.next(each);) {
    if (!is_empty_cell(each)) return false;
  }
  return true;
}

std::uint64_t row_audit::numbers_in(std::string_view line) const {
  constexpr std::size_t most_cells = 16;
  row_scanner cells(line, {rules_.separator, rules_.line_end, quoting::none});
  std::uint64_t found = 0;
  for (table_cell each; cells.num_cells() < most_cells && cells.next(each);) {
    if (each.text.size() < 40 && is_number_cell(each.text))
      found |= std::uint64_t{1} << cells.num_cells();
  }
  return found;
}

bool row_audit::lines_stand_alone(std::string_view row) const {
  row = without_line_end(row, rules_.line_end);
  if (least_cells_ < 2 || rules_.find(row, rules_.line_end, 0) == row.size()) return false;
  const std::vector<std::string_view> lines = split(row, rules_.line_end);
  if (number_columns_ != 0 && std::ranges::all_of(lines, [this](std::string_view line) {
        return (number_columns_ & ~numbers_in(line)) == 0;
      }))
    return true;
  // Otherwise a doubled quote is a sign of a writer of CSV.
  return row.find(std::string(2, rules_.quote)) == std::string_view::npos &&
         std::ranges::all_of(lines, [this](std::string_view line) {
           return count_bytes(line, rules_.separator) + 1 >= least_cells_;
         });
}

void row_audit::examine(std::string_view row, std::size_t num_cells,
                        std::string_view previous) const {
  const auto escapes = [&](char c) {
    return rules_.escape == 0 && row.find(std::string{'\\', c}) != std::string_view::npos;
  };
  const bool is_odd = num_cells != usual_cells_;
  if (doubts_quotes_ && lines_stand_alone(row)) throw joined_lines(row);
  if ((is_odd || is_aligned_) && (has_run_of_spaces(row, rules_) || (is_aligned_ && is_odd)))
    throw run_of_spaces(row);
  if (num_cells > usual_cells_ && !(pads_rows_ && is_empty_after(row, usual_cells_))) {
    if (escapes(rules_.separator) || (counts_extra_cells_ && escapes(rules_.quote)))
      throw backslash(row);
    if (counts_extra_cells_) throw extra_cells(row);
  }
  if (is_odd && may_go_on(previous)) throw backslash(previous);
  if (num_cells < usual_cells_ && may_go_on(row)) throw backslash(row);
}

bool row_audit::examine_start(std::string_view row) const {
  if (is_header(row))
    throw bad_text(row.data(),
                   " repeats the header, as where files have been joined; give each file as an "
                   "input of its own, or else have the rows taken as they are",
                   {{"lenient"}});
  if (is_checked_ && is_footer(row))
    throw bad_text(row.data(),
                   " looks like a row of totals or another footer, which would be sorted among the "
                   "rows; remove it, or else have the rows taken as they are",
                   {{"lenient"}});
  // In a table of one column, a blank line is an empty cell.
  if (rules_.num_columns == 1) return false;
  const std::string_view bare = without_line_end(row, rules_.line_end);
  if (!drops_empty_cells) return (rules_.by_blanks ? trim(bare) : bare).empty();
  const auto is_filler = [this](char c) {
    return c == rules_.separator || c == rules_.quote || c == ' ' || c == '\t';
  };
  return std::ranges::all_of(bare, is_filler) && is_empty_after(row, 0);
}

std::uint64_t row_audit::gaps_in(row_scanner& cells) const {
  const std::size_t num_columns = std::min<std::size_t>(rules_.num_columns, 63);
  std::uint64_t gaps = (std::uint64_t{1} << num_columns) - 1;
  for (table_cell each; cells.num_cells() < num_columns && cells.next(each);) {
    if (!is_empty_cell(each)) gaps ^= std::uint64_t{1} << (cells.num_cells() - 1);
  }
  return gaps;
}

/// "Total" may be a name like any other, so the row must also lack a cell that all first rows have.
bool row_audit::is_footer(std::string_view row) const {
  if (!starts_as_footer(row, rules_)) return false;
  row_scanner cells(row, rules_);
  return (gaps_in(cells) & ~columns_with_gaps_) != 0;
}

bool row_audit::is_header(std::string_view row) const {
  if (header_.size() == 0) return false;
  if (row.starts_with(byte_order_mark)) row.remove_prefix(byte_order_mark.size());
  const std::string_view first = trim(header_[0]);
  const std::size_t start = row.starts_with(rules_.quote) ? 1 : 0;
  if (!starts_in_any_case(row.substr(start), first) ||
      (start + first.size() < row.size() && is_digit(row[start + first.size()])))
    return false;
  row_scanner cells(row, rules_);
  std::string room;
  for (table_cell each; cells.next(each);) {
    const std::string_view value = trim(each.unquoted(rules_).value(rules_, room));
    const std::string_view name = trim(header_[cells.num_cells() - 1]);
    // One word is too likely a value in another case.
    if (header_.size() == 1 ? value != name
                            : value.size() != name.size() || !starts_in_any_case(value, name))
      return false;
  }
  return cells.num_cells() >= header_.size();
}

} // namespace squaresort::detail
