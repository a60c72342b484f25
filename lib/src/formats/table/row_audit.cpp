#include "formats/table/row_audit.hpp"

#include "formats/cells/number_cells.hpp"
#include "support/bytes.hpp"
#include "support/text.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <map>

namespace squaresort::detail {
namespace {

bool has_run_of_spaces(std::string_view row, const dialect& rules) {
  return rules.separator == ' ' && !rules.by_blanks &&
         (row.starts_with(' ') || row.find("  ") != std::string_view::npos);
}

struct finding {
  std::string_view what;
  std::string_view remedy;
  std::vector<setting> about;
};

finding finding_of(unsigned kind) {
  if (kind == joined_lines)
    return {"has a quote that joins it to later lines, though each would do as a row",
            "say whether quotes count",
            {{"quote", "none"}, {"quote", "'\"'"}}};
  if (kind == backslash)
    return {"has a backslash before a line end, separator or quote, and has lost or gained cells",
            "say that it escapes them",
            {{"escape", "'\\'"}}};
  if (kind == runs_of_blanks)
    return {"has a run of spaces, each of which ends a cell",
            "say that any run of blanks is one separator",
            {{"field-separator", "blanks"}}};
  return {"has more cells than the table has columns, so some may be in the wrong one",
          "quote the cells that hold the separator, or say what quotes or separates them",
          {{"quote"}, {"field-separator"}}};
}

} // namespace

row_audit::row_audit(const table_sample& rows, const dialect& rules, const guesses& made)
    : rules_(rules), usual_cells_(rules.num_columns), least_cells_(rules.num_columns),
      counts_extra_cells_(made.cells_keep_their_columns),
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
}

void row_audit::learn_shape(std::span<const std::string_view> single_lines, bool has_header) {
  std::map<std::size_t, std::size_t> rows_by_cells;
  std::size_t num_padded = 0;
  number_columns_ = doubts_quotes_ && !single_lines.empty() ? UINT64_MAX : 0;
  for (const std::string_view row : single_lines) {
    row_scanner cells(row, rules_);
    cells.finish();
    ++rows_by_cells[cells.num_cells()];
    num_padded += cells.num_cells() > usual_cells_ && has_only_empty_extras(row) ? 1 : 0;
    if (cells.num_cells() > 1) least_cells_ = std::min(least_cells_, cells.num_cells());
    if (number_columns_ != 0) number_columns_ &= numbers_in(row);
  }
  pads_rows_ = 2 * num_padded >= single_lines.size();
  if (has_header || single_lines.empty()) return;

  const auto [cells, count] =
      *std::ranges::max_element(rows_by_cells, {}, [](const auto& each) { return each.second; });
  usual_cells_ = cells;
  // Rows with tabs may well be ragged, as those of SAM are.
  counts_extra_cells_ =
      counts_extra_cells_ && rules_.separator != '\t' && 2 * count > single_lines.size();
  is_aligned_ =
      rows_by_cells.size() > 1 && std::ranges::any_of(single_lines, [this](std::string_view row) {
        return has_run_of_spaces(row, rules_);
      });
}

bool row_audit::may_go_on(std::string_view row) const {
  const std::string_view bare = without_line_end(row, rules_.line_end);
  return rules_.escape == 0 && dialect{.escape = '\\'}.is_escaped(bare, bare.size());
}

bool row_audit::has_only_empty_extras(std::string_view row) const {
  row_scanner cells(row, rules_);
  cells.skip(usual_cells_);
  for (table_cell each; cells.next(each);) {
    if (!trim(each.text).empty()) return false;
  }
  return true;
}

std::uint64_t row_audit::numbers_in(std::string_view line) const {
  constexpr std::size_t most_cells = 16;
  row_scanner cells(line, {rules_.separator, rules_.line_end, quoting::none});
  std::uint64_t found = 0;
  for (table_cell each; cells.num_cells() < most_cells && cells.next(each);) {
    if (each.text.size() < 40 && number_readings(each.text).any())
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

row_doubt row_audit::examine(std::string_view row, std::size_t num_cells, std::string_view previous,
                             block_converter::result& /*into*/) const {
  const auto doubt = [&](row_doubt kind, std::string_view first) -> row_doubt {
    const warning cause = explain(kind);
    throw bad_text(first.data(), " " + cause.message, cause.about);
  };
  const auto escapes = [&](char c) {
    return rules_.escape == 0 && row.find(std::string{'\\', c}) != std::string_view::npos;
  };
  const bool is_odd = num_cells != usual_cells_;
  if (doubts_quotes_ && lines_stand_alone(row)) return doubt(joined_lines, row);
  if ((is_odd || is_aligned_) && (has_run_of_spaces(row, rules_) || (is_aligned_ && is_odd)))
    return doubt(runs_of_blanks, row);
  if (num_cells > usual_cells_ && !(pads_rows_ && has_only_empty_extras(row))) {
    if (escapes(rules_.separator) || (counts_extra_cells_ && escapes(rules_.quote)))
      return doubt(backslash, row);
    if (counts_extra_cells_) return doubt(extra_cells, row);
  }
  if (is_odd && may_go_on(previous)) return doubt(backslash, previous);
  if (num_cells < usual_cells_ && may_go_on(row)) return doubt(backslash, row);
  return no_doubt;
}

warning row_audit::explain(row_doubt kind) {
  finding found = finding_of(kind);
  return {fmt::format("{}; {}", found.what, found.remedy), std::move(found.about)};
}

} // namespace squaresort::detail
