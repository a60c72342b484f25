#include "formats/table/count_column.hpp"

#include <iomanip>
#include <sstream>

namespace squaresort::detail {

count_column::count_column(const dialect& rules, char usual_separator)
    : separator(rules.separator == rules.line_end ? usual_separator : rules.separator),
      rules_(rules) {}

void count_column::append(std::string_view row, std::uint64_t count, std::string& out) const {
  append_cell(row, rules_.num_columns, std::to_string(count), out);
}

std::string count_column::header(const table_start& start) const {
  std::string text = start.header.substr(0, start.title_bytes);
  // R has no cell for the rows' names in its header.
  const std::size_t num_columns = rules_.num_columns - (start.has_row_names ? 1 : 0);
  std::string_view cell = "count";
  table_sample{std::string_view(start.header).substr(start.title_bytes), true}.for_each_row(
      start.rules, [&](std::string_view row) {
        append_cell(row, num_columns, std::exchange(cell, ""), text);
        return true;
      });
  return text;
}

void count_column::append_cell(std::string_view row, std::size_t num_columns, std::string_view cell,
                               std::string& out) const {
  std::string_view bare = without_line_end(row, rules_.line_end);
  const std::string_view line_end = row.substr(bare.size());
  row_scanner cells(row, rules_);
  cells.finish();
  std::size_t num_cells = cells.num_cells();
  for (; num_cells > num_columns && bare.ends_with(rules_.separator) &&
         !rules_.is_escaped(bare, bare.size() - 1);
       --num_cells)
    bare.remove_suffix(1);
  if (separator != rules_.separator && bare.find(separator) != std::string_view::npos &&
      !rules_.is_well_quoted(bare)) {
    std::ostringstream quoted;
    quoted << std::quoted(bare, rules_.quote, rules_.quote);
    out += quoted.str();
  } else {
    out += bare;
  }
  out.append(num_columns - std::min(num_columns, num_cells) + 1, separator);
  out.append(cell).append(line_end);
}

} // namespace squaresort::detail
