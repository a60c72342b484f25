#include "formats/rows/row_scanner.hpp"

#include "support/bytes.hpp"

#include <algorithm>
#include <array>

namespace squaresort::detail {
namespace {

constexpr std::size_t nowhere = std::string_view::npos;

/// Spreadsheets quote a cell of TSV only for one of these.
bool needed_its_quotes(std::string_view text) {
  return dialect().is_well_quoted(text) &&
         text.substr(1, text.size() - 2).find_first_of("\",\r") != nowhere;
}

char unescaped(char letter) {
  using namespace std::string_view_literals;
  const std::size_t index = "0bfnrtvZ"sv.find(letter);
  return index == nowhere ? letter : "\0\b\f\n\r\t\v\x1a"sv[index];
}

} // namespace

std::string_view table_cell::spelt_out(const dialect& rules, std::string& room) const {
  if (rules.escape == 0 || text.find(rules.escape) == nowhere) {
    if (!is_quoted) return text;
    if (text.front() == rules.quote && text.find(rules.quote, 1) == text.size() - 1)
      return text.substr(1, text.size() - 2);
  }
  const std::size_t opening = is_quoted ? text.find(rules.quote) : 0;
  const std::size_t closing = is_quoted ? rules.closing_quote(text, opening) : 0;
  if (!is_quoted && text == "\\N") return text; // It is how databases write a missing cell.
  room.clear();
  const bool has_tail = !is_quoted || text.find_first_not_of(' ', closing + 1) != nowhere;
  for (std::size_t at = is_quoted ? opening + 1 : 0; at < (has_tail ? text.size() : closing);
       ++at) {
    if (is_quoted && at == closing) continue;
    const bool is_escape = text[at] == rules.escape && rules.escape != 0 && at + 1 < text.size();
    if (is_escape || (at < closing && text[at] == rules.quote)) ++at;
    room += is_escape && rules.escapes_controls ? unescaped(text[at]) : text[at];
  }
  return room;
}

row_scanner::row_scanner(std::string_view text, const dialect& rules)
    : text_(text), rules_(rules), line_end_(end_of_line(0)) {
  if (rules.by_blanks) at_ = after_blanks(0);
  if (rules.quotes == quoting::where_evident && quotes_are_evident()) rules_.quotes = quoting::csv;
}

/// A database gives every line all its cells. So quotes count if this line or the next has another
/// number of them, and the row is well formed with quotes.
bool row_scanner::quotes_are_evident() {
  const std::string_view line = text_.substr(0, line_end_);
  const std::array opening{rules_.separator, '"'};
  if (!line.starts_with('"') && line.find(view(opening)) == nowhere) return false;
  const auto has_all_cells = [&](std::string_view each) {
    return static_cast<std::size_t>(std::ranges::count(each, rules_.separator)) + 1 ==
           rules_.num_columns;
  };
  if (has_all_cells(line)) {
    const std::size_t next = std::min(line_end_ + 1, text_.size());
    is_unsure_ = end_of_line(next) == text_.size();
    if (next == text_.size() || has_all_cells(text_.substr(next, end_of_line(next) - next)))
      return false;
  }

  constexpr std::size_t longest_reach = 128 * kib; // Four times what a spreadsheet's cell holds.
  const std::string_view ahead = text_.substr(0, line_end_ + longest_reach);
  dialect quoted = rules_;
  quoted.quotes = quoting::csv;
  row_scanner trial(ahead, quoted);
  bool is_well_formed = true;
  for (table_cell each; trial.next(each);)
    is_well_formed = is_well_formed && (!each.is_quoted || rules_.is_well_quoted(each.text));
  const bool reached_end = trial.problem() == fault::open_quote || trial.line_end_ == ahead.size();
  if (reached_end && ahead.size() < text_.size()) return false;
  is_unsure_ = is_unsure_ || reached_end;
  return is_well_formed && trial.problem() == fault::none &&
         trial.num_cells() <= rules_.num_columns;
}

std::size_t row_scanner::end_of_cell() const {
  const std::string_view line = text_.substr(0, line_end_);
  const std::size_t end = rules_.find(line, rules_.separator, at_);
  return rules_.by_blanks ? rules_.find(line.substr(0, end), '\t', at_) : end;
}

bool row_scanner::next(table_cell& found) {
  if (ended_) return false;
  const std::size_t begin = at_;
  std::size_t opening = at_;
  while (opening < line_end_ && text_[opening] == ' ' && rules_.separator != ' ') ++opening;
  found.is_quoted =
      rules_.quotes == quoting::csv && opening < line_end_ && text_[opening] == rules_.quote;
  if (found.is_quoted) {
    const std::size_t closing = rules_.closing_quote(text_, opening);
    if (closing == text_.size()) return fail(fault::open_quote, opening);
    at_ = closing + 1;
    if (at_ > line_end_) line_end_ = end_of_line(at_);
  }

  std::size_t end = end_of_cell();
  const std::size_t after = rules_.by_blanks ? after_blanks(end) : end;
  ended_ = after == line_end_;
  while (ended_ && end > at_ && text_[end - 1] == '\r' && !rules_.is_escaped(text_, end - 1)) --end;
  found.text = text_.substr(begin, end - begin);
  if (found.is_quoted && text_.substr(at_, end - at_).find_first_not_of(" \r") != nowhere) {
    const std::string_view inside = text_.substr(opening, at_ - 1 - opening);
    if (std::ranges::any_of(inside, [&](char c) { return rules_.separates(c); }) ||
        inside.find(rules_.line_end) != nowhere || inside.ends_with('\\'))
      return fail(fault::text_after_quote, opening);
  }
  if (rules_.quotes == quoting::where_evident) found.is_quoted = needed_its_quotes(found.text);
  at_ = std::min(rules_.by_blanks && !ended_ ? after : after + 1, text_.size());
  ++num_cells_;
  return true;
}

std::string_view row_scanner::finish() {
  skip(SIZE_MAX);
  return text_.substr(0, at_);
}

bool row_scanner::fail(fault cause, std::size_t place) {
  fault_ = cause;
  at_ = place;
  ended_ = true;
  return false;
}

cell_picker::cell_picker(const std::vector<std::size_t>& columns) {
  for (const std::size_t column : columns) by_column_.emplace_back(column, by_column_.size());
  std::ranges::sort(by_column_);
}

} // namespace squaresort::detail
