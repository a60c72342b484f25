#include "formats/table/header_check.hpp"

#include "support/text.hpp"

#include <fmt/format.h>

#include <algorithm>

namespace squaresort::detail {
namespace {

bool is_text_cell(std::string_view value) {
  value = trim_cell(value);
  return !is_missing(value) && !is_number_or_date(value);
}

bool has_no_text(const value_census& column) {
  return column.has_only_dates() || (column.values > 0 && column.texts == 0);
}

std::size_t count_numbers_and_dates(const column_names& cells) {
  std::size_t count = 0;
  for (std::size_t column = 0; column < cells.size(); ++column)
    count += is_number_or_date(trim_cell(cells[column])) ? 1 : 0;
  return count;
}

std::vector<std::string_view> sorted_names(const column_names& names) {
  std::vector<std::string_view> sorted(names.size());
  for (std::size_t column = 0; column < names.size(); ++column)
    sorted[column] = trim(names[column]);
  std::ranges::sort(sorted);
  return sorted;
}

} // namespace

bool require_evident_header(const table_start& start, const table_sample& rows,
                            const key_requests& keys, const input_file& input) {
  if (start.header_is_known) return true;
  const column_names& names = start.names;
  const std::vector<value_census> columns = census_of_columns(rows, start.rules);
  const bool has_values = count_numbers_and_dates(names) > 0;
  if (!has_values && std::ranges::count(columns, 0U, &value_census::values) == std::ssize(columns))
    return false;

  // Beside positions, X and Y are as likely chromosomes, in a column of 1 to 22.
  const auto is_name = [&](std::size_t column) {
    return is_text_cell(names[column]) &&
           !(has_values && (names[column] == "X" || names[column] == "Y"));
  };
  for (std::size_t column = 0; column < columns.size(); ++column) {
    if (has_no_text(columns[column]) && is_name(column)) return true;
  }
  // Any other text in such a column will stop the job.
  const auto is_named_and_typed = [&](const column_key& key) {
    return !key.is_text() && is_name(key.column);
  };
  if (keys.empty() ? std::ranges::all_of(columns, &value_census::is_mostly_text)
                   : std::ranges::any_of(keys.by_position(), is_named_and_typed))
    return true;
  const std::string_view row = std::string_view(start.header).substr(start.title_bytes);
  std::vector<setting> choices{{"header", std::to_string(start.num_lines)}, {"no-header"}};
  // What was taken for a title may be a header that lacks some names.
  if (start.num_lines == 2) choices.insert(choices.begin(), {"header", "1"});
  throw usage_error(
      fmt::format("line {} of {}, {}, could be the header or a row like the others; say on which "
                  "line the header is, or that there is none",
                  start.num_lines, input.name(),
                  excerpt(without_line_end(row, start.rules.line_end))),
      choices);
}

void refuse_second_header_row(const table_start& start, const table_sample& rows,
                              const input_file& input) {
  const std::string_view row = row_scanner(rows.text, start.rules).finish();
  const column_names cells(row, start.rules);
  if (count_numbers_and_dates(cells) > 0) return;
  const std::vector<value_census> columns =
      census_of_columns({rows.text.substr(row.size()), rows.is_whole}, start.rules);
  std::size_t num_named = 0;
  bool has_gap = false;
  for (std::size_t column = 0; column < columns.size(); ++column) {
    num_named +=
        has_no_text(columns[column]) && columns[column].values > 1 && is_text_cell(cells[column])
            ? 1
            : 0;
    has_gap = has_gap || (columns[column].values > 0 && trim_cell(cells[column]).empty());
  }
  // One stray word is too little to tell by.
  if (num_named < (has_gap ? 1 : 2)) return;
  throw usage_error(
      fmt::format("line {} of {}, {}, has text above columns of numbers or dates, so it could be a "
                  "second row of the header; say on which line the header ends",
                  start.num_lines + 1, input.name(),
                  excerpt(without_line_end(row, start.rules.line_end))),
      {{"header", std::to_string(start.num_lines + 1)},
       {"header", std::to_string(start.num_lines)}});
}

void refuse_later_names(const table_start& start, const table_sample& rows,
                        const key_requests& keys, const input_file& input) {
  std::uint64_t line = start.num_lines;
  rows.for_each_row(start.rules, [&](std::string_view row) {
    line += std::max<std::uint64_t>(count_bytes(row, start.rules.line_end), 1);
    if (!keys.are_among(column_names(row, start.rules), start.rules.num_columns)) return true;
    throw usage_error(
        fmt::format("{} has no column {} in line {}, and line {}, which has that name, could be a "
                    "row like the others; correct the key, or say that the header ends there",
                    input.name(), quote(keys.first_name(start.rules.num_columns)), start.num_lines,
                    line),
        {{"key"}, {"header", std::to_string(line)}});
  });
}

void refuse_dropped_row(const table_start& start, const input_file& input,
                        std::string_view first_titles) {
  const std::string_view titles = std::string_view(start.header).substr(0, start.title_bytes);
  if (titles.empty() || start.names.size() == 0) return;
  const char line_end = start.rules.line_end;
  const std::string_view last = without_line_end(record_layout{0, line_end}.last(titles), line_end);
  if (trim(column_names(last, start.rules)[start.names.size() - 1]).empty() ||
      first_titles.find(last) != std::string_view::npos)
    return;
  throw usage_error(
      fmt::format("line {} of {}, {}, would be dropped as a title, but is as wide as a "
                  "row; put the header on top, or else have it dropped",
                  count_bytes(titles, line_end), input.name(), excerpt(last)),
      {{"lenient"}});
}

void require_same_header(const table_start& start, const std::string& input_name,
                         const column_names& first, const std::string& first_name) {
  const column_names& names = start.names;
  for (std::size_t column = 0; column < std::max(names.size(), first.size()); ++column) {
    if (trim(names[column]) == trim(first[column])) continue;
    const auto shown = [&](const column_names& of) {
      return column < of.size() ? excerpt(of[column]) : "missing";
    };
    const std::string cause =
        fmt::format("{} has another header than {}: its column {} is {}, not {}; ", input_name,
                    first_name, column + 1, shown(names), shown(first));
    if (sorted_names(names) == sorted_names(first))
      throw usage_error(cause +
                        "its columns are in another order, so put them in that of the first");
    if (start.header_is_known || column > 0)
      throw usage_error(cause + "give all inputs the same header and separator");
    throw usage_error(cause + "give all inputs the same header, or say that they have none",
                      {{"no-header"}});
  }
}

} // namespace squaresort::detail
