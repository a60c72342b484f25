#include "formats/table/table_sample.hpp"

#include "formats/cells/number_cells.hpp"

#include <algorithm>
#include <utility>

namespace squaresort::detail {

bool table_sample::for_each_row(const dialect& rules,
                                const std::function<bool(std::string_view)>& visit) const {
  for (std::string_view rest = text; !rest.empty();) {
    row_scanner scanner(rest, rules);
    const std::string_view row = scanner.finish();
    if (!is_whole && scanner.problem() == row_scanner::fault::open_quote) return true;
    if (scanner.problem() != row_scanner::fault::none) return false;
    if ((!is_whole && !row.ends_with(rules.line_end)) || !visit(row)) return true;
    rest.remove_prefix(row.size());
  }
  return true;
}

char sniff_line_end(std::string_view text) {
  if (text.find('\r') == std::string_view::npos) return '\n';
  if (text.find('\n') == std::string_view::npos) return '\r';
  std::size_t feeds = 0;
  std::size_t returns = 0;
  std::size_t pending_returns = 0; // Before an LF, they belong to it.
  bool inside = false;
  for (const char c : text) {
    if (c == '\r' && !inside) {
      ++pending_returns;
      continue;
    }
    if (c != '\n') returns += pending_returns;
    else if (!inside) ++feeds;
    pending_returns = 0;
    inside = inside != (c == '"');
  }
  return returns + pending_returns > feeds ? '\r' : '\n';
}

quoting sniff_quoting(const table_sample& sample, dialect rules, bool has_header) {
  if (sample.text.find('"') == std::string_view::npos) return quoting::where_evident;
  // Title lines have no separator, and a database writes all other lines alike.
  rules.quotes = quoting::none;
  std::ptrdiff_t separators = 0;
  bool lines_are_alike = true;
  sample.for_each_row(rules, [&](std::string_view line) {
    const std::ptrdiff_t own = std::ranges::count(line, rules.separator);
    if (separators == 0) separators = own;
    lines_are_alike = own == separators || without_line_end(line, rules.line_end).empty();
    return lines_are_alike;
  });

  rules.quotes = quoting::csv;
  bool has_bare_quote = false;
  bool has_doubled_quote = false;
  bool hides_an_end = false;
  std::size_t num_rows = 0;
  std::size_t rows_with_quotes = 0;
  std::optional<bool> header_has_quotes;
  const bool is_well_formed = sample.for_each_row(rules, [&](std::string_view row) {
    row_scanner cells(row, rules);
    for (table_cell each; cells.next(each);) {
      if (each.text.find('"') == std::string_view::npos) continue;
      has_bare_quote = !rules.is_well_quoted(each.text);
      if (has_bare_quote) return false;
      has_doubled_quote = has_doubled_quote || each.text.find('"', 1) < each.text.size() - 1;
      hides_an_end = hides_an_end || each.text.find(rules.separator) != std::string_view::npos ||
                     each.text.find(rules.line_end) != std::string_view::npos;
    }
    const bool has_quotes = !hides_an_end && row.find('"') != std::string_view::npos;
    rows_with_quotes += has_quotes ? 1 : 0;
    if (!header_has_quotes && (cells.num_cells() > 1 || separators == 0))
      header_has_quotes = has_quotes;
    ++num_rows;
    return true;
  });

  if (has_bare_quote || !is_well_formed)
    return lines_are_alike ? quoting::none : quoting::where_evident;
  const bool always_quotes =
      has_header ? header_has_quotes.value_or(false) : rows_with_quotes == num_rows && num_rows > 1;
  return always_quotes || has_doubled_quote || (hides_an_end && !lines_are_alike)
             ? quoting::csv
             : quoting::where_evident;
}

bool quotes_a_whole_column(const table_sample& sample, dialect rules, bool has_header) {
  rules.quotes = quoting::none;
  std::vector<std::size_t> quoted; // For each column; none once it has a cell without quotes.
  constexpr std::size_t none = SIZE_MAX;
  std::size_t num_rows = 0;
  sample.for_each_row(rules, [&](std::string_view row) {
    if (row.find(rules.separator) == std::string_view::npos && quoted.size() != 1) return true;
    if (std::exchange(has_header, false)) return true;
    ++num_rows;
    row_scanner cells(row, rules);
    for (table_cell each; cells.next(each);) {
      quoted.resize(std::max(quoted.size(), cells.num_cells()));
      std::size_t& count = quoted[cells.num_cells() - 1];
      if (count != none && !is_missing(each.text))
        count = rules.is_well_quoted(each.text) ? count + 1 : none;
    }
    return true;
  });
  return std::ranges::any_of(quoted, [&](std::size_t count) {
    return count >= std::min<std::size_t>(num_rows, 2) && count != none;
  });
}

std::vector<value_census> census_of_columns(const table_sample& rows, const dialect& rules) {
  constexpr std::size_t most_columns = 4096;
  std::size_t rows_left = 1000;
  std::vector<value_census> columns(std::min(rules.num_columns, most_columns));
  std::string room;
  rows.for_each_row(rules, [&](std::string_view row) {
    row_scanner cells(row, rules);
    for (table_cell each; cells.num_cells() < columns.size() && cells.next(each);) {
      const std::string_view value = trim_cell(each.unquoted(rules).value(rules, room));
      if (!is_missing(value)) columns[cells.num_cells() - 1].add(value);
    }
    return --rows_left > 0;
  });
  return columns;
}

} // namespace squaresort::detail
