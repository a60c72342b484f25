#include "formats/table/row_audit.hpp"

#include "support/bytes.hpp"
#include "support/text.hpp"

#include <fmt/format.h>

#include <algorithm>

namespace squaresort::detail {
namespace {

/// Checkpoints store these numbers.
enum row_doubt : unsigned { extra_cells, joined_lines, backslash, runs_of_blanks };

bool has_run_of_spaces(std::string_view row, const dialect& rules) {
  return rules.separator == ' ' && !rules.by_blanks && row.find("  ") != std::string_view::npos;
}

} // namespace

row_audit::row_audit(const table_sample& rows, const dialect& rules, const guesses& made)
    : rules_(rules), counts_extra_cells_(made.header_names_all_cells),
      doubts_quotes_(made.quotes_count && rules.quotes != quoting::none &&
                     made.header.find(rules.quote) == std::string_view::npos),
      is_aligned_(has_run_of_spaces(made.header, rules)), least_cells_(rules.num_columns) {
  constexpr std::size_t most_rows = 200;
  std::vector<std::string_view> several_lines;
  std::ptrdiff_t padded = 0;
  std::size_t num_rows = 0;
  rows.for_each_row(rules, [&](std::string_view row) {
    row_scanner cells(row, rules);
    cells.finish();
    padded += cells.num_cells() > rules.num_columns && has_only_empty_extras(row) ? 1 : -1;
    if (row.find(rules.line_end) + 1 < row.size()) several_lines.push_back(row);
    else if (cells.num_cells() > 1) least_cells_ = std::min(least_cells_, cells.num_cells());
    return ++num_rows < most_rows;
  });
  pads_rows_ = padded >= 0;
  // One row that needs its quotes shows that they count.
  doubts_quotes_ =
      doubts_quotes_ && std::ranges::all_of(several_lines, [this](std::string_view row) {
        return lines_stand_alone(row);
      });
  looks_at_all_ = is_aligned_ || doubts_quotes_;
}

bool row_audit::may_go_on(std::string_view row) const {
  const std::string_view bare = without_line_end(row, rules_.line_end);
  return rules_.escape == 0 && dialect{.escape = '\\'}.is_escaped(bare, bare.size());
}

bool row_audit::has_only_empty_extras(std::string_view row) const {
  row_scanner cells(row, rules_);
  cells.skip(rules_.num_columns);
  for (table_cell each; cells.next(each);) {
    if (!trim(each.text).empty()) return false;
  }
  return true;
}

bool row_audit::lines_stand_alone(std::string_view row) const {
  row = without_line_end(row, rules_.line_end);
  if (least_cells_ < 2 || rules_.find(row, rules_.line_end, 0) == row.size()) return false;
  if (row.find(std::string(2, rules_.quote)) != std::string_view::npos)
    return false; // As only a writer of CSV has them.
  return std::ranges::all_of(split(row, rules_.line_end), [this](std::string_view line) {
    return count_bytes(line, rules_.separator) + 1 >= least_cells_;
  });
}

void row_audit::examine(std::string_view row, std::size_t num_cells, std::string_view previous,
                        block_converter::result& into) const {
  const bool is_odd = num_cells != rules_.num_columns;
  const bool has_extras = counts_extra_cells_ && num_cells > rules_.num_columns &&
                          !(pads_rows_ && has_only_empty_extras(row));
  const auto escapes = [&](char c) {
    return rules_.escape == 0 && row.find(std::string{'\\', c}) != std::string_view::npos;
  };
  if (doubts_quotes_ && lines_stand_alone(row)) into.doubt(joined_lines, row.data());
  else if ((is_odd || is_aligned_) && (has_run_of_spaces(row, rules_) || (is_aligned_ && is_odd)))
    into.doubt(runs_of_blanks, row.data());
  else if (has_extras)
    into.doubt(escapes(rules_.separator) || escapes(rules_.quote) ? backslash : extra_cells,
               row.data());
  else if (num_cells < rules_.num_columns && (may_go_on(previous) || may_go_on(row)))
    into.doubt(backslash, (may_go_on(previous) ? previous : row).data());
}

warning row_audit::explain(const sighting& doubt) {
  const auto say = [&](std::string_view what, std::string_view remedy, std::vector<setting> about) {
    return warning{fmt::format("{} {} ({} {} in all); {}", doubt.place, what, doubt.count,
                               doubt.count == 1 ? "row" : "rows", remedy),
                   std::move(about)};
  };
  if (doubt.kind == joined_lines)
    return say("has a quote that joins it to later lines, though each would do as a row",
               "say whether quotes count", {{"quote", "none"}, {"quote", "'\"'"}});
  if (doubt.kind == backslash)
    return say("has a backslash before a line end, separator or quote, and the row has lost or "
               "gained cells",
               "say that it escapes them", {{"escape", "'\\'"}});
  if (doubt.kind == runs_of_blanks)
    return say("has a run of spaces, each of which ends a cell",
               "say that any run of blanks is one separator", {{"field-separator", "blanks"}});
  return say("has more cells than the header, so its key may be another cell than you mean",
             "quote the cells that hold the separator, or say what quotes or separates them",
             {{"quote"}, {"field-separator"}});
}

} // namespace squaresort::detail
