#include "records/keys/line_key.hpp"

#include "records/keys/fields.hpp"
#include "support/text.hpp"

#include <squaresort/error.hpp>

#include <algorithm>
#include <cstdint>

namespace squaresort::detail {
namespace {

struct field_walk {
  std::string_view line;
  std::optional<char> separator;
  const byte_set* blanks;

  [[nodiscard]] std::size_t skip_blanks(std::size_t at) const {
    while (at < line.size() && (blanks != nullptr ? (*blanks)[static_cast<std::uint8_t>(line[at])]
                                                  : is_blank(line[at])))
      ++at;
    return at;
  }

  /// Where the field starts that is `count` after the one at `at`.
  [[nodiscard]] std::size_t skip_fields(std::size_t at, std::size_t count) const {
    if (count == 0) return at;
    return std::min(end_of_fields(line, at, count, separator, blanks) + (separator ? 1 : 0),
                    line.size());
  }
};

class key_parser {
public:
  explicit key_parser(std::string_view text) : text_(text), rest_(text) {}

  line_key parse() {
    line_key key;
    key.start_field = number(1, "fields count from 1") - 1;
    if (take('.')) key.start_char = number(1, "characters count from 1") - 1;
    modifiers(key.modifiers, key.modifiers.skip_start_blanks);
    if (take(',')) {
      key.end_field = number(1, "fields count from 1") - 1;
      if (take('.')) key.end_char = number(0, "");
      modifiers(key.modifiers, key.modifiers.skip_end_blanks);
    }
    if (!rest_.empty())
      fail(quote(rest_) +
           " is no part of FIELD[.CHAR][,FIELD[.CHAR]] or of its modifiers, bdfghiMnRrV");
    return key;
  }

private:
  bool take(char wanted) {
    const bool found = rest_.starts_with(wanted);
    if (found) rest_.remove_prefix(1);
    return found;
  }

  std::size_t number(std::size_t least, const char* rule) {
    constexpr std::size_t beyond_any_line = std::size_t{1} << 48U;
    rest_.remove_prefix(std::min(rest_.find_first_not_of(" \t\n\v\f\r"), rest_.size()));
    take('+');
    if (rest_.empty() || !is_digit(rest_.front()))
      fail("a number is missing; write it like 2,2n or 1.3");
    std::size_t value = 0;
    for (; !rest_.empty() && is_digit(rest_.front()); rest_.remove_prefix(1)) {
      value = std::min(value * 10 + static_cast<std::size_t>(rest_.front() - '0'), beyond_any_line);
    }
    if (value < least) fail(rule);
    return value;
  }

  void modifiers(line_modifiers& found, bool& skip_blanks_here) {
    for (;;) {
      if (take('b')) skip_blanks_here = true;
      else if (take('f')) found.fold_case = true;
      else if (take('g')) found.general_numeric = true;
      else if (take('n')) found.numeric = true;
      else if (take('r')) found.reverse = true;
      else if (take('d')) found.dictionary = true;
      else if (take('h')) found.human_numeric = true;
      else if (take('i')) found.printable = true;
      else if (take('M')) found.month = true;
      else if (take('R')) found.random = true;
      else if (take('V')) found.version = true;
      else break;
    }
  }

  [[noreturn]] void fail(const std::string& cause) const {
    throw usage_error("bad key " + quote(text_) + ": " + cause);
  }

  std::string_view text_;
  std::string_view rest_;
};

} // namespace

std::string_view line_key::search(std::string_view line, std::optional<char> separator) const {
  const field_walk walk{line, separator, blanks};
  const std::size_t first_field = walk.skip_fields(0, start_field);
  const std::size_t begin = std::min(
      (modifiers.skip_start_blanks ? walk.skip_blanks(first_field) : first_field) + start_char,
      line.size());
  if (end_field == to_line_end) return line.substr(begin);

  std::size_t end = end_field >= start_field
                        ? walk.skip_fields(first_field, end_field - start_field)
                        : walk.skip_fields(0, end_field);
  if (end_char == 0) end = end_of_fields(line, end, 1, separator, blanks);
  else end = (modifiers.skip_end_blanks ? walk.skip_blanks(end) : end) + end_char;
  return line.substr(begin, std::max(begin, end) - begin);
}

line_key parse_line_key(std::string_view text) { return key_parser(text).parse(); }

} // namespace squaresort::detail
