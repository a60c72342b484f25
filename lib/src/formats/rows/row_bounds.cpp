#include "formats/rows/row_bounds.hpp"

#include "records/record_order.hpp"

namespace squaresort::detail {
namespace {

/// The length of `text` up to its last `wanted` that is not escaped, or 0.
std::size_t through_last(std::string_view text, char wanted, const dialect& rules) {
  std::size_t length = record_layout{.terminator = wanted}.whole_bytes(text);
  while (length > 0 && rules.is_escaped(text, length - 1))
    length = record_layout{.terminator = wanted}.whole_bytes(text.substr(0, length - 1));
  return length;
}

/// Quotes that follow each other. An even number changes nothing. An odd number where a cell could
/// start opens or closes one. After an odd number elsewhere, the text is outside of quotes, whether
/// they have closed a cell or are ordinary bytes.
struct quote_run {
  quote_run(std::string_view text, std::size_t within, const dialect& rules)
      : begin(within), end(std::min(text.find_first_not_of(rules.quote, within), text.size())) {
    while (begin > 0 && text[begin - 1] == rules.quote && !rules.is_escaped(text, begin - 1))
      --begin;
    std::size_t start = begin;
    while (start > 0 && text[start - 1] == ' ' && rules.separator != ' ') --start;
    const bool could_start_cell =
        start == 0 || ((rules.separates(text[start - 1]) || text[start - 1] == rules.line_end) &&
                       !rules.is_escaped(text, start - 1));
    const bool is_odd = (end - begin) % 2 != 0;
    toggles = is_odd && could_start_cell;
    leaves_outside = is_odd && !could_start_cell;
  }

  std::size_t begin;
  std::size_t end;
  bool toggles;
  bool leaves_outside;
};

/// The end of the last row, given that `from` is outside of quotes and only toggles follow; or 0.
std::size_t last_row_end(std::string_view text, std::size_t from, const dialect& rules) {
  std::size_t row_end = 0;
  for (bool inside = false;;) {
    const std::size_t quote = rules.find(text, rules.quote, from);
    const std::size_t length =
        inside ? 0 : through_last(text.substr(from, quote - from), rules.line_end, rules);
    if (length > 0) row_end = from + length;
    if (quote == text.size()) return row_end;
    const quote_run run(text, quote, rules);
    inside = inside != run.toggles;
    from = run.end;
  }
}

std::size_t whole_csv_bytes(std::string_view text, const dialect& rules) {
  for (std::size_t after = through_last(text, rules.quote, rules); after > 0;) {
    const quote_run run(text, after - 1, rules);
    if (run.leaves_outside) {
      if (const std::size_t row_end = last_row_end(text, run.end, rules)) return row_end;
      text = text.substr(0, run.begin);
    }
    after = through_last(text.substr(0, run.begin), rules.quote, rules);
  }
  return last_row_end(text, 0, rules);
}

/// Only lines with a quote need a look.
std::size_t whole_evident_bytes(std::string_view text, const dialect& rules) {
  for (std::size_t done = 0;;) {
    const std::size_t quote = std::min(text.find(rules.quote, done), text.size());
    done += through_last(text.substr(done, quote - done), rules.line_end, rules);
    if (quote == text.size()) return done;
    row_scanner scanner(text.substr(done), rules);
    const std::string_view row = scanner.finish();
    if (scanner.is_unsure() || !row.ends_with(rules.line_end)) return done;
    done += row.size();
  }
}

} // namespace

std::size_t whole_row_bytes(std::string_view text, const dialect& rules) {
  if (rules.quotes == quoting::none) return through_last(text, rules.line_end, rules);
  return rules.quotes == quoting::csv ? whole_csv_bytes(text, rules)
                                      : whole_evident_bytes(text, rules);
}

} // namespace squaresort::detail
