#include "records/keys/numeric_text.hpp"

#include "records/keys/digit_run.hpp"
#include "records/keys/key_bytes.hpp"
#include "support/text.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <cstdlib>
#include <limits>
#include <string>

namespace squaresort::detail {
namespace {

constexpr std::uint64_t top_bit = std::uint64_t{1} << 63U;

/// `magnitude` has 62 bits.
std::uint64_t signed_word(bool negative, std::uint64_t magnitude, bool more) {
  const std::uint64_t word = top_bit | magnitude << 1U | (more ? 1U : 0U);
  return negative ? ~word : word;
}

/// A number's significant digits: no zeros lead `whole` or trail `fraction`.
struct decimal {
  bool negative = false;
  std::string_view whole; ///< With any thousands separators.
  std::size_t whole_digits = 0;
  std::string_view fraction;

  decimal(std::string_view text, const text_rules& rules) {
    std::size_t at = 0;
    const auto skip = [&](auto wanted) {
      const std::size_t start = at;
      while (at < text.size() && wanted(text[at])) ++at;
      return text.substr(start, at - start);
    };
    const auto take = [&](char wanted) {
      const bool found = at < text.size() && text[at] == wanted;
      at += found ? 1 : 0;
      return found;
    };
    const auto is_separator = [&](char c) { return c == rules.thousands_separator; };
    skip([&](char c) { return rules.is_blank(c); });
    const bool minus = take('-');
    skip([&](char c) { return c == '0' || is_separator(c); });
    const std::size_t start = at;
    whole_digits = skip([](char c) { return is_digit(c); }).size();
    while (!skip(is_separator).empty())
      whole_digits += skip([](char c) { return is_digit(c); }).size();
    whole = text.substr(start, at - start);
    if (take(rules.decimal_point)) {
      fraction = skip([](char c) { return is_digit(c); });
      fraction = fraction.substr(0, fraction.find_last_not_of('0') + 1);
    }
    negative = minus && size() > 0;
  }

  [[nodiscard]] std::size_t size() const { return whole_digits + fraction.size(); }

  /// The first `group_digits` or fewer, as a number in that base.
  template <std::uint64_t Base> [[nodiscard]] std::uint64_t first_digits() const {
    std::uint64_t value = 0;
    if (whole.size() == whole_digits) [[likely]] {
      for (const char c : whole.substr(0, group_digits))
        value = value * Base + static_cast<std::uint64_t>(c - '0');
    } else {
      for (std::size_t at = 0, count = 0; at < whole.size() && count < group_digits; ++at) {
        if (!is_digit(whole[at])) continue;
        value = value * Base + static_cast<std::uint64_t>(whole[at] - '0');
        ++count;
      }
    }
    for (const char c : fraction.substr(0, group_digits - std::min(whole_digits, group_digits)))
      value = value * Base + static_cast<std::uint64_t>(c - '0');
    return value;
  }

  static constexpr std::size_t group_digits = 16; ///< They take 54 bits.

  /// The first digits, padded with zeros.
  [[nodiscard]] std::uint64_t first_group() const {
    static constexpr auto powers = [] {
      std::array<std::uint64_t, group_digits + 1> table{1};
      for (std::size_t i = 1; i < table.size(); ++i) table[i] = 10 * table[i - 1];
      return table;
    }();
    return first_digits<10>() * powers[group_digits - std::min(size(), group_digits)];
  }

  std::string_view key(std::string& room) const {
    room.assign(number_head_bytes, '0').append(whole).append(fraction);
    if (whole.size() != whole_digits) std::erase_if(room, [](char c) { return !is_digit(c); });
    return {room.data(),
            put_number(room.data(), negative, std::string_view(room).substr(number_head_bytes),
                       -std::ssize(fraction))};
  }
};

/// Where `sort -h` looks for the unit. It is stricter than `decimal`: a separator must stand
/// between two digits, or the number ends before it.
std::size_t end_of_plain_number(std::string_view text, const text_rules& rules) {
  const auto has_digit = [&](std::size_t at) { return at < text.size() && is_digit(text[at]); };
  std::size_t at = text.starts_with('-') ? 1 : 0;
  while (has_digit(at)) {
    ++at;
    if (at == text.size() || text[at] != rules.thousands_separator) continue;
    if (!has_digit(at + 1)) return at;
    ++at;
  }
  if (at < text.size() && text[at] == rules.decimal_point) {
    for (++at; has_digit(at);) ++at;
  }
  return at;
}

int order_of_unit(char unit, bool has_old_rules) {
  const std::string_view units = has_old_rules ? "KMGTPEZY" : "KMGTPEZYRQ";
  return static_cast<int>(units.find(unit == 'k' ? 'K' : unit) + 1);
}

/// The value, and how many bytes make it up.
std::pair<long double, std::size_t> read_general(std::string_view text, const text_rules& rules) {
  // strtold needs a terminated copy, but only of the first word.
  const std::size_t start = std::min(text.find_first_not_of(" \t\n\v\f\r"), text.size());
  const char* const ends = rules.decimal_point == ',' ? " \t;|" : " \t,;|";
  const std::string token(text.substr(0, text.find_first_of(ends, start)));
  char* end = nullptr;
  const long double value = ::strtold_l(token.c_str(), &end, rules.order->locale.handle());
  return {value, static_cast<std::size_t>(end - token.c_str())};
}

} // namespace

std::uint64_t decimal_word(std::string_view text, const text_rules& rules) {
  // The count of whole digits, then the first digits.
  constexpr std::uint64_t many_digits = 255;
  text = rules.without_leading_blanks(text);
  if (text.size() > digit_run::most_digits && text.front() != '0') {
    const digit_run digits(text.data());
    const char next = text[digits.count];
    if (digits.count > 0 && !is_digit(next) && next != rules.decimal_point &&
        next != rules.thousands_separator)
      return signed_word(false, std::uint64_t{digits.count} << 54U | digits.padded, false);
  }
  const decimal number(text, rules);
  const std::uint64_t length = std::min<std::uint64_t>(number.whole_digits, many_digits);
  return signed_word(number.negative,
                     length << 54U | (length < many_digits ? number.first_group() : 0),
                     number.size() > decimal::group_digits);
}

line_key without_needless_end(line_key key, std::optional<char> separator,
                              const text_rules& rules) {
  const auto ends_number = [&](char c) {
    return !is_digit(c) && c != '-' && c != rules.decimal_point && c != rules.thousands_separator;
  };
  const bool fields_end_it =
      separator
          ? ends_number(*separator) && !rules.is_blank(*separator)
          : rules.has_plain_blanks && std::ranges::all_of(std::string_view(" \t\n"), ends_number);
  if (key.modifiers.numeric && fields_end_it && key.start_char == 0 && key.end_char == 0 &&
      key.end_field >= key.start_field)
    key.end_field = line_key::to_line_end;
  return key;
}

std::string_view decimal_key(std::string_view text, std::string& room, const text_rules& rules) {
  return decimal(text, rules).key(room);
}

char* put_decimal(char* out, const char* enough, std::string_view text, const text_rules& rules) {
  const decimal number(text, rules);
  if (number.size() <= decimal::group_digits) {
    return put_short_number(out, number.negative, number.first_digits<16>(),
                            -static_cast<int>(number.fraction.size()));
  }
  std::string room;
  return out + number.key(room).copy(out, static_cast<std::size_t>(enough - out));
}

int unit_order(std::string_view text, bool fold_case, bool has_old_rules, const text_rules& rules) {
  text = rules.without_leading_blanks(text);
  const std::size_t end = end_of_plain_number(text, rules);
  if (end == text.size() ||
      std::ranges::none_of(text.substr(0, end), [](char c) { return c >= '1' && c <= '9'; }))
    return 0;
  const int order = order_of_unit(fold_case ? rules.to_upper(text[end]) : text[end], has_old_rules);
  return text.front() == '-' ? -order : order;
}

std::size_t decimal_number_bytes(std::string_view text, bool with_unit, const text_rules& rules) {
  const std::size_t end = end_of_plain_number(text, rules);
  if (std::ranges::none_of(text.substr(0, end), is_digit)) return 0;
  return end + (with_unit && end < text.size() && order_of_unit(text[end], false) != 0 ? 1 : 0);
}

std::size_t general_number_bytes(std::string_view text, const text_rules& rules) {
  return read_general(text, rules).second;
}

std::uint64_t general_word(std::string_view text, std::uint32_t index, const text_rules& rules) {
  const auto [value, num_bytes] = read_general(text, rules);
  if (num_bytes == 0) return 1;
  if (std::isnan(value)) return std::signbit(value) ? 5 : 3;
  if (value == 0) return signed_word(false, 0, false);

  constexpr int mantissa_bits = 45;
  constexpr int exponent_bias = 1 << 15U;
  int exponent = exponent_bias - 1; // Beyond any finite value.
  long double rest = std::isinf(value) ? 0 : std::frexp(std::fabs(value), &exponent);
  long double bits = 0;
  for (std::uint32_t i = 0; i <= index; ++i)
    rest = std::modf(std::ldexp(rest, mantissa_bits), &bits);
  const std::uint64_t scale = index == 0 ? static_cast<std::uint64_t>(exponent + exponent_bias) : 0;
  return signed_word(value < 0, scale << unsigned{mantissa_bits} | static_cast<std::uint64_t>(bits),
                     rest != 0);
}

} // namespace squaresort::detail
