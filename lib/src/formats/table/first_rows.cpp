#include "formats/table/first_rows.hpp"

#include "support/text.hpp"

#include <fmt/format.h>

#include <algorithm>

namespace squaresort::detail {
namespace {

/// As pandas names columns that have no name, or a word above a column of numbers. A list of edges
/// may well start with 0 and 1, and one of chromosomes with X.
bool is_surely_a_header(const table_start& start, const table_sample& rows) {
  const column_names& names = start.names;
  const std::size_t first = names[0].empty() ? 1 : 0;
  bool counts_up = names.size() + first > 2;
  for (std::size_t column = first; column < names.size(); ++column)
    counts_up = counts_up && names[column] == std::to_string(column - first);
  constexpr std::size_t most_columns = 16;
  for (std::size_t column = 0; column < std::min(names.size(), most_columns) && !counts_up;
       ++column) {
    const std::string_view name = trim_cell(names[column]);
    if (name.size() > 1 && !is_missing(name) && !number_readings(name).any() &&
        holds_only_numbers(rows, start.rules, column))
      return true;
  }
  return counts_up;
}

} // namespace

void first_rows::suggest_notation(table_schema& schema, bool is_first) const {
  if (start.titles_are_guessed) {
    review.warn({fmt::format("line {} of {} is taken for the header, and what is above it for a "
                             "title; if that is wrong, say on which line the header is",
                             start.num_lines, input.name()),
                 {{"header"}}});
  }
  for (std::size_t index = 0; index < schema.keys.size(); ++index) {
    cell_key& key = schema.keys[index];
    if (is_first) key.points_may_group = start.rules.separator == ';';
    if (is_first && key.options.type == cell_type::nocase)
      key.page = guess_code_page(start.header + std::string(rows.text));
    if (key.options.type != cell_type::num || key.mark.settled() != 0) continue;
    std::optional<char> mark = sniff_decimal_mark(rows, start.rules, schema.columns[index]);
    if (!mark) mark = sniff_decimal_mark(rows, start.rules);
    if (mark) key.mark.suggest(*mark);
  }
}

void first_rows::question_keys(const table_schema& schema, std::span<const key_request> requests,
                               const table_settings& job) const {
  const auto is_date = [](const cell_key& key) { return key.options.type == cell_type::date; };
  if (!job.cells.date_formats.empty() && std::ranges::none_of(schema.keys, is_date))
    review.warn(
        {"a date format is given, but no key is sorted as a date; write COLUMN:date", {{"key"}}});
  if (!job.cells.nulls.empty() && schema.keys.empty() && !schema.has_no_keys)
    review.warn({"only a key can be missing, and none is given", {{"null"}, {"key"}}});

  if (const std::string& charset = schema.order->charset(); !charset.empty()) {
    const code_page page = guess_code_page(start.header + std::string(rows.text));
    if (page != code_page::unknown && (page == code_page::utf8) != (charset == "UTF-8"))
      review.doubt({fmt::format("the text of {} seems {}to be Unicode, but the locale reads {}, so "
                                "accented letters will be out of order; name a locale with the "
                                "file's encoding",
                                input.name(), page == code_page::utf8 ? "" : "not ", charset),
                    {{"locale"}}});
  }

  bool trusts_header = job.no_header || job.header.lines > 0;
  for (std::size_t index = 0; index < requests.size(); ++index) {
    const std::size_t column = schema.columns[index];
    const std::size_t by_number = requests[index].number() - 1;
    const std::string_view top = trim_cell(schema.names[by_number]);
    const bool is_value =
        schema.keys[index].fits_type(top) ||
        (!schema.keys[index].options.is_text() && !top.empty() && is_missing(top));
    if (!trusts_header && is_value && !is_surely_a_header(start, rows)) {
      trusts_header = true;
      review.doubt(
          {fmt::format("line {} of {} is taken for the header and stays on top, but in column {} "
                       "it has {}, which is a value of the key; say whether there is a header",
                       start.num_lines, input.name(), by_number + 1,
                       excerpt(schema.names[by_number])),
           {{"no-header"}, {"header", std::to_string(start.num_lines)}}});
    }
    if (schema.keys[index].options.states_type || !holds_only_numbers(rows, start.rules, column))
      continue;
    const std::string name(schema.names[column].empty() || !requests[index].needs_name()
                               ? requests[index].column()
                               : schema.names[column]);
    review.warn({fmt::format("{} of {} starts with only numbers, but is sorted as text, where "
                             "10 comes before 9; write {} to sort by value, or {} for text",
                             schema.names.describe(column), input.name(), quote(name + ":num"),
                             quote(name + ":text")),
                 {{"key"}}});
  }
}

void first_rows::question_quotes(quote_readings& earlier) const {
  if (!start.quoting_is_guessed || rows.text.find(start.rules.quote) == std::string_view::npos)
    return;
  std::string& own = start.rules.quotes == quoting::csv ? earlier.as_quotes : earlier.as_bytes;
  if (own.empty()) own = input.name();
  if (earlier.as_quotes.empty() || earlier.as_bytes.empty()) return;
  review.doubt({fmt::format("quotes seem to enclose cells in {} but not in {}, so equal cells may "
                            "get different keys; say whether quotes count",
                            earlier.as_quotes, earlier.as_bytes),
                {{"quote", "none"}, {"quote", "'\"'"}}});
}

} // namespace squaresort::detail
