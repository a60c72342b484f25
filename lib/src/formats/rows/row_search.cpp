#include "formats/rows/row_search.hpp"

#include <utility>

namespace squaresort::detail {

bool row_search::take(char byte) {
  ++position_;
  const bool is_escaped = std::exchange(after_escape_, byte == rules_.escape && byte != 0 &&
                                                           !(after_escape_ && knows_escapes_));
  knows_escapes_ = knows_escapes_ || !after_escape_;
  if (is_escaped && rules_.escape != 0) byte = 'a';
  if (byte == rules_.quote && rules_.quotes != quoting::none) {
    in_odd_run_ = !in_odd_run_;
    line_has_quote_ = true;
    return false;
  }
  if (std::exchange(in_odd_run_, false)) {
    const bool could_close =
        rules_.separates(byte) || byte == rules_.line_end || byte == ' ' || byte == '\r';
    if (candidate_ && !could_close) return true;
    candidate_.reset();
  }
  if (byte != rules_.line_end) return false;
  // How such a table's line with a quote is read depends on the next line.
  const bool needs_next =
      std::exchange(line_has_quote_, false) && rules_.quotes == quoting::where_evident;
  if (!candidate_ && !needs_next) candidate_ = position_;
  return rules_.quotes == quoting::none;
}

std::optional<std::uint64_t> find_row_start(byte_reader& text, const dialect& rules,
                                            std::size_t max_row_bytes) {
  row_search search(rules, text.position());
  for (const std::uint64_t end = text.position() + 4 * max_row_bytes; text.position() < end;) {
    const std::string_view next = text.peek(16 * page_bytes, {});
    for (const char byte : next) {
      if (search.take(byte)) return search.candidate();
    }
    text.skip(next.size(), {});
    const std::optional<std::uint64_t> found = search.candidate();
    if (next.empty() || (found && text.position() - *found > max_row_bytes)) return found;
  }
  return std::nullopt;
}

} // namespace squaresort::detail
