#include "formats/cells/number_cells.hpp"

#include "records/keys/key_bytes.hpp"
#include "support/text.hpp"

#include <utf8proc.h>

#include <algorithm>
#include <array>

// from_chars and its kin round to a double, and know no grouping. These keys are exact.

namespace squaresort::detail {
namespace {

/// No-break, narrow no-break and thin spaces in UTF-8, and the first in Latin-1.
constexpr std::array<std::string_view, 6> cell_spaces{
    " ", "\t", "\xc2\xa0", "\xe2\x80\xaf", "\xe2\x80\x89", "\xa0"};
/// As in Switzerland: plain, typographic, and that in Windows-1252.
constexpr std::array<std::string_view, 3> apostrophes{"'", "\xe2\x80\x99", "\x92"};
constexpr std::string_view minus_sign = "\xe2\x88\x92";

bool could_be_space(char c) { return static_cast<signed char>(c) <= ' '; }

/// The one of `choices` with which `text` starts, or nothing.
template <class Choices>
std::string_view start_among(std::string_view text, const Choices& choices) {
  const auto found =
      std::ranges::find_if(choices, [&](std::string_view each) { return text.starts_with(each); });
  return found == choices.end() ? std::string_view() : *found;
}

/// The length of the sign of a currency or of percent with which `text` starts, as in "US$"; or 0.
std::size_t unit_bytes(std::string_view text) {
  std::size_t at = 0;
  while (at < 3 && at + 1 < text.size() && text[at] >= 'A' && text[at] <= 'Z') ++at;
  if (at == text.size()) return 0;
  utf8proc_int32_t point = 0;
  const utf8proc_ssize_t length = utf8proc_iterate(
      reinterpret_cast<const utf8proc_uint8_t*>(&text[at]), std::ssize(text.substr(at)), &point);
  // The euro, the pound and the yen of legacy code pages.
  if (length <= 0)
    return std::string_view("\x80\xa3\xa4\xa5").find(text[at]) != std::string_view::npos ? at + 1
                                                                                         : 0;
  const bool is_unit =
      utf8proc_category(point) == UTF8PROC_CATEGORY_SC || (at == 0 && point == '%');
  return is_unit ? at + static_cast<std::size_t>(length) : 0;
}

bool is_ip_address(std::string_view value) {
  if (value.size() < 13 || value.size() > 15) return false; // Shorter ones are no numbers anyway.
  const std::vector<std::string_view> parts = split(value, '.');
  return parts.size() == 4 && std::ranges::all_of(parts, [](std::string_view part) {
           return std::ranges::all_of(part, is_digit) && (part.size() < 3 || part <= "255");
         });
}

/// Reads one number, and gathers its digits.
class number_parser {
public:
  number_parser(std::string_view text, char* digits) : rest_(text), first_(digits), end_(digits) {}

  char* put(char* out, char mark) {
    const bool is_debit = take_parentheses();
    const std::size_t whole = rest_.size();
    bool negative = is_debit || take_sign();
    const bool has_sign = is_debit || rest_.size() < whole;
    if (!rest_.empty() && !(is_digit(rest_.front()) && is_digit(rest_.back()))) {
      take_unit();
      if (!has_sign) negative = take_parentheses() || take_sign();
      rest_ = trim_cell(rest_);
      // A spreadsheet's format for accounts shows zero as a dash.
      if (negative && rest_.empty() && !unit.empty() && !is_debit)
        return put_number(out, false, {}, 0);
      if (rest_.size() <= 8 && (to_lower(rest_) == "inf" || to_lower(rest_) == "infinity"))
        return put_infinity(out, negative);
    }
    const std::size_t leading = take_digits();
    if (!rest_.empty() && rest_.front() != mark && !take_groups(leading, mark == '.' ? "," : "."))
      return nullptr;
    std::int64_t exponent = take(mark) ? -static_cast<std::int64_t>(take_digits()) : 0;
    if (end_ == first_ || (!rest_.empty() && !take_exponent(exponent))) return nullptr;
    return put_number(out, negative, {first_, end_}, exponent);
  }

  std::string_view unit;

private:
  /// As in accounts, where a debit has no sign.
  bool take_parentheses() {
    const bool found = rest_.size() > 2 && rest_.starts_with('(') && rest_.ends_with(')');
    if (found) rest_ = trim_cell(rest_.substr(1, rest_.size() - 2));
    return found;
  }

  void take_unit() {
    rest_ = trim_cell(rest_);
    if (const std::size_t length = unit_bytes(rest_)) {
      unit = rest_.substr(0, length);
      rest_ = trim_cell(rest_.substr(length));
      return;
    }
    const std::size_t digits_end = rest_.find_last_of("0123456789.,") + 1;
    const std::string_view after = trim_cell(rest_.substr(digits_end));
    if (digits_end == 0 || unit_bytes(after) != after.size()) return;
    unit = after;
    rest_ = rest_.substr(0, digits_end);
  }

  bool take(char wanted) {
    const bool found = rest_.starts_with(wanted);
    rest_.remove_prefix(found ? 1 : 0);
    return found;
  }

  bool take_sign() {
    if (!rest_.starts_with(minus_sign)) return !take('+') && take('-');
    rest_.remove_prefix(minus_sign.size());
    return true;
  }

  std::size_t take_digits() {
    // Locals, since a store of a char could otherwise reach the members.
    const std::string_view text = rest_;
    char* const to = end_;
    std::size_t count = 0;
    for (; count < text.size() && is_digit(text[count]); ++count) to[count] = text[count];
    rest_ = text.substr(count);
    end_ = to + count;
    return count;
  }

  /// Groups have three digits; or as in India two, but for the last.
  bool take_groups(std::size_t leading, std::string_view other_mark) {
    std::string_view divider = rest_.starts_with(other_mark) ? other_mark : "";
    if (divider.empty()) divider = start_among(rest_, cell_spaces);
    if (divider.empty()) divider = start_among(rest_, apostrophes);
    if (divider.empty()) return true;
    if (leading == 0 || *first_ == '0') return false;
    std::size_t inner = 0;
    std::size_t last = 0;
    for (bool is_first = true; rest_.starts_with(divider); is_first = false) {
      if (!is_first && (last < 2 || last > 3 || (inner != 0 && last != inner))) return false;
      inner = last;
      rest_.remove_prefix(divider.size());
      last = take_digits();
    }
    return last == 3 && leading <= (inner == 0 ? 3 : inner);
  }

  bool take_exponent(std::int64_t& exponent) {
    if (!take('e') && !take('E')) return false;
    const bool negative = take_sign();
    constexpr std::int64_t too_large = 100'000'000'000'000'000;
    std::int64_t value = 0;
    for (const char c : rest_) {
      if (!is_digit(c) || value >= too_large) return false;
      value = 10 * value + (c - '0');
    }
    exponent += negative ? -value : value;
    return !rest_.empty();
  }

  std::string_view rest_;
  char* first_;
  char* end_;
};

} // namespace

std::string_view trim_cell(std::string_view value) {
  while (!value.empty() && could_be_space(value.front())) {
    const std::string_view space = start_among(value, cell_spaces);
    if (space.empty()) break;
    value.remove_prefix(space.size());
  }
  while (!value.empty() && could_be_space(value.back())) {
    const auto* const space = std::ranges::find_if(
        cell_spaces, [&](std::string_view each) { return value.ends_with(each); });
    if (space == cell_spaces.end()) break;
    value.remove_suffix(space->size());
  }
  return value;
}

bool is_missing(std::string_view value) {
  if (value.empty()) return true;
  if (value.starts_with("0000-00-00"))
    return value.find_first_not_of("0-:. T") == std::string_view::npos;
  if (value.size() > 4 || is_digit(value.back())) return false;
  constexpr std::array<std::string_view, 11> words{"na",  "n/a",  "null", "nan", "-nan", "none",
                                                   "nat", "<na>", "#n/a", "-",   "."};
  return value == "\\N" || std::ranges::count(words, to_lower(value)) > 0;
}

char* put_number_cell(char* out, std::string_view value, char decimal_mark,
                      std::string_view* unit) {
  number_parser parser(value, out + number_head_bytes);
  char* const end = parser.put(out, decimal_mark);
  if (unit != nullptr) *unit = parser.unit;
  return end;
}

char* put_plain_number_cell(char* out, std::string_view value, char decimal_mark) {
  const bool negative = value.starts_with('-');
  const char* at = value.data() + (negative ? 1 : 0);
  const char* const end = value.data() + value.size();
  std::uint64_t digits = 0;
  const auto take_digits = [&] {
    const char* const first = at;
    for (; at != end && is_digit(*at); ++at) digits = digits << 4U | (*at & 15U);
    return at - first;
  };
  const std::ptrdiff_t whole = take_digits();
  std::ptrdiff_t fraction = 0;
  if (at != end && *at == decimal_mark && decimal_mark != 0) {
    ++at;
    fraction = take_digits();
  }
  if (at != end || whole + fraction == 0 || whole + fraction > 16) return nullptr;
  return put_short_number(out, negative, digits, -static_cast<int>(fraction));
}

number_readings::number_readings(std::string_view value) {
  // Most are plain, and only before three digits could their point divide a group.
  std::array<char, number_head_bytes> plain{};
  if (put_plain_number_cell(plain.data(), value, '.') != nullptr &&
      (value.size() < 4 || value[value.size() - 4] != '.')) {
    with_comma = value.find('.') == std::string_view::npos;
    return;
  }
  std::string room(number_head_bytes + value.size() + 1, '\0');
  with_point = put_number_cell(room.data(), value, '.') != nullptr;
  with_comma = put_number_cell(room.data(), value, ',') != nullptr;
}

bool is_number_cell(std::string_view value) {
  const auto is_mark = [](char c) { return c == '.' || c == ','; };
  std::size_t digits = 0; // Since the last other byte.
  char last_other = 0;
  for (const char c : value) {
    if (is_digit(c)) {
      if (digits++ == 0 && is_letter(last_other) && (last_other | 0x20) != 'e') return false;
      continue;
    }
    if (c == ':' || c == '/' || (c == '-' && digits > 0) ||
        (is_mark(c) && is_mark(last_other) && digits < 2))
      return false;
    if (c >= 'a' && c <= 'z' && c != 'e') {
      if (c != 'i' && c != 'n') return false; // All that is left is "inf" or "Inf".
      break;
    }
    last_other = c;
    digits = 0;
  }
  return !value.empty() &&
         (digits == value.size() || (!is_ip_address(value) && number_readings(value).any()));
}

void decimal_mark::suggest(char mark) {
  if (use(mark)) settled_ = mark;
}

std::optional<char> decimal_mark::for_cell(std::string_view value, bool points_may_group) {
  // The usual case, in which a cell that is no number with a point is refused either way.
  const bool has_comma = value.find(',') != std::string_view::npos;
  if (used() == '.' && !has_comma && !points_may_group) return '.';
  const number_readings readings(value);
  if (!readings.any()) return '.';
  if (!readings.shown_mark() && (has_comma || points_may_group)) return std::nullopt;
  const char mark = readings.shown_mark().value_or('.');
  return use(mark) ? std::optional(mark) : std::nullopt;
}

} // namespace squaresort::detail
