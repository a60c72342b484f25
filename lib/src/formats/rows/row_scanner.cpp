#include "formats/rows/row_scanner.hpp"

#include "support/bytes.hpp"

#include <algorithm>
#include <array>

namespace squaresort::detail {
namespace {

constexpr std::size_t nowhere = std::string_view::npos;

std::size_t closing_quote(std::string_view text, std::size_t opening) {
  std::size_t at = text.find('"', opening + 1);
  while (at != nowhere && text.substr(at + 1).starts_with('"')) at = text.find('"', at + 2);
  return at;
}

/// Spreadsheets quote a cell of TSV only for one of these.
bool needed_its_quotes(std::string_view text) {
  return is_well_quoted(text) && text.substr(1, text.size() - 2).find_first_of("\",\r") != nowhere;
}

} // namespace

bool is_well_quoted(std::string_view text) {
  return text.starts_with('"') && closing_quote(text, 0) == text.size() - 1;
}

std::string_view table_cell::unquote(std::string& room) const {
  const std::size_t opening = text.find('"');
  const std::size_t closing = closing_quote(text, opening);
  room.clear();
  for (std::size_t at = opening + 1; at < closing; at += text[at] == '"' ? 2 : 1) room += text[at];
  if (text.find_first_not_of(' ', closing + 1) != nowhere) room += text.substr(closing + 1);
  return room;
}

row_scanner::row_scanner(std::string_view text, const dialect& rules)
    : text_(text), rules_(rules), line_end_(end_of_line(0)) {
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
    is_well_formed = is_well_formed && (!each.is_quoted || is_well_quoted(each.text));
  const bool reached_end = trial.problem() == fault::open_quote || trial.line_end_ == ahead.size();
  if (reached_end && ahead.size() < text_.size()) return false;
  is_unsure_ = is_unsure_ || reached_end;
  return is_well_formed && trial.problem() == fault::none &&
         trial.num_cells() <= rules_.num_columns;
}

bool row_scanner::next(table_cell& found) {
  if (ended_) return false;
  const std::size_t begin = at_;
  std::size_t opening = at_;
  while (opening < line_end_ && text_[opening] == ' ' && rules_.separator != ' ') ++opening;
  found.is_quoted = rules_.quotes == quoting::csv && opening < line_end_ && text_[opening] == '"';
  if (found.is_quoted) {
    const std::size_t closing = closing_quote(text_, opening);
    if (closing == nowhere) return fail(fault::open_quote, opening);
    at_ = closing + 1;
    if (at_ > line_end_) line_end_ = end_of_line(at_);
  }

  const std::size_t separator = text_.substr(0, line_end_).find(rules_.separator, at_);
  ended_ = separator == nowhere;
  std::size_t end = ended_ ? line_end_ : separator;
  while (ended_ && end > at_ && text_[end - 1] == '\r') --end;
  found.text = text_.substr(begin, end - begin);
  if (found.is_quoted && text_.substr(at_, end - at_).find_first_not_of(" \r") != nowhere) {
    const std::string_view inside = text_.substr(opening, at_ - 1 - opening);
    if (inside.find(rules_.separator) != nowhere || inside.find(rules_.line_end) != nowhere ||
        inside.ends_with('\\'))
      return fail(fault::text_after_quote, opening);
  }
  if (rules_.quotes == quoting::where_evident) found.is_quoted = needed_its_quotes(found.text);
  at_ = std::min((ended_ ? line_end_ : separator) + 1, text_.size());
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

} // namespace squaresort::detail
