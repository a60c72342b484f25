#include "records/keys/numeric_text.hpp"

#include "records/keys/key_bytes.hpp"
#include "records/keys/line_key.hpp"
#include "support/c_locale.hpp"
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
  std::string_view whole;
  std::string_view fraction;
  std::string_view rest; ///< What follows the number.

  explicit decimal(std::string_view text) {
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
    skip([](char c) { return is_blank(c); });
    const bool minus = take('-');
    skip([](char c) { return c == '0'; });
    whole = skip([](char c) { return is_digit(c); });
    if (take('.')) {
      fraction = skip([](char c) { return is_digit(c); });
      fraction = fraction.substr(0, fraction.find_last_not_of('0') + 1);
    }
    negative = minus && size() > 0;
    rest = text.substr(at);
  }

  [[nodiscard]] std::size_t size() const { return whole.size() + fraction.size(); }

  static constexpr std::size_t group_digits = 16; ///< They take 54 bits.

  /// The first digits, padded with zeros.
  [[nodiscard]] std::uint64_t first_group() const {
    static constexpr auto powers = [] {
      std::array<std::uint64_t, group_digits + 1> table{1};
      for (std::size_t i = 1; i < table.size(); ++i) table[i] = 10 * table[i - 1];
      return table;
    }();
    const std::size_t count = std::min(size(), group_digits);
    std::uint64_t value = 0;
    for (std::size_t i = 0; i < count; ++i) {
      value = value * 10 + static_cast<std::uint64_t>(
                               (i < whole.size() ? whole[i] : fraction[i - whole.size()]) - '0');
    }
    return value * powers[group_digits - count];
  }

  std::string_view key(std::string& room) const {
    room.assign(number_head_bytes, '0').append(whole).append(fraction);
    return {room.data(),
            put_number(room.data(), negative, std::string_view(room).substr(number_head_bytes),
                       -std::ssize(fraction))};
  }
};

} // namespace

std::uint64_t decimal_word(std::string_view text) {
  // The count of whole digits, then the first digits.
  constexpr std::uint64_t many_digits = 255;
  const decimal number(text);
  const std::uint64_t length = std::min<std::uint64_t>(number.whole.size(), many_digits);
  return signed_word(number.negative,
                     length << 54U | (length < many_digits ? number.first_group() : 0),
                     number.size() > decimal::group_digits);
}

std::string_view decimal_key(std::string_view text, std::string& room) {
  return decimal(text).key(room);
}

char* put_decimal(char* out, const char* enough, std::string_view text) {
  const decimal number(text);
  if (number.size() <= decimal::group_digits) {
    std::uint64_t digits = 0;
    for (const std::string_view part : {number.whole, number.fraction}) {
      for (const char c : part) digits = digits << 4U | static_cast<std::uint64_t>(c - '0');
    }
    return put_short_number(out, number.negative, digits,
                            -static_cast<int>(number.fraction.size()));
  }
  std::string room;
  return out + number.key(room).copy(out, static_cast<std::size_t>(enough - out));
}

int unit_order(std::string_view text, bool fold_case, bool has_old_rules) {
  const decimal number(text);
  if (number.size() == 0 || number.rest.empty()) return 0;
  const char unit = number.rest.front();
  const std::string_view units = has_old_rules ? "KMGTPEZY" : "KMGTPEZYRQ";
  const auto order =
      static_cast<int>(units.find(fold_case || unit == 'k' ? to_upper(unit) : unit) + 1);
  return number.negative ? -order : order;
}

std::uint64_t general_word(std::string_view text, std::uint32_t index) {
  // strtold needs a terminated copy, but only of the first word.
  constexpr std::string_view spaces = " \t\n\v\f\r";
  text.remove_prefix(std::min(text.find_first_not_of(spaces), text.size()));
  const std::string token(text.substr(0, text.find_first_of(" \t,;|")));
  char* end = nullptr;
  const long double value = ::strtold_l(token.c_str(), &end, c_locale());
  if (end == token.c_str()) return 1;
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
