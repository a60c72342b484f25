#include "records/keys/key_bytes.hpp"

#include "records/fixed/number_type.hpp"
#include "support/text.hpp"

#include <algorithm>

namespace squaresort::detail {
namespace {

// A positive number's first byte gives its count of whole digits, or says that nine more bytes do.
// A negative number is the reverse of its magnitude.
constexpr std::uint8_t zero_class = 128;
constexpr std::uint8_t tiny_class = 130;
constexpr std::uint8_t huge_class = 250;
constexpr std::uint8_t infinite_class = 251;
constexpr std::int64_t class_of_no_whole_digits = 180;

std::string_view without_leading_zeros(std::string_view digits) {
  while (digits.starts_with('0')) digits.remove_prefix(1);
  return digits;
}

/// Copies one to two words as two that overlap. False if a byte needs an escape.
template <class Word> bool copy_short_text(char* out, std::string_view text) {
  constexpr Word each_byte = ~Word{0} / 255;
  const auto low_bytes = [](Word word) {
    return (word - each_byte * (key_byte::escape + 1)) & ~word & each_byte * 0x80;
  };
  const std::size_t last = text.size() - sizeof(Word);
  const auto front = load<Word>(text.data());
  const auto back = load<Word>(text.data() + last);
  store(out, front);
  store(out + last, back);
  return (low_bytes(front) | low_bytes(back)) == 0;
}

} // namespace

char* put_count(char* out, std::size_t count) {
  constexpr std::size_t many = 200;
  *out++ = static_cast<char>(2 + std::min(count, many));
  return count < many ? out : put_fixed(out, count, 5);
}

char* put_digits(char* out, std::string_view digits) {
  while (digits.ends_with('0')) digits.remove_suffix(1);
  // A byte holds two digits, and in its lowest bit whether more follow.
  const auto digit = [&](std::size_t at) { return at < digits.size() ? digits[at] - '0' : 0; };
  std::size_t at = 0;
  for (; at + 2 < digits.size(); at += 2)
    *out++ = static_cast<char>(3 + 20 * (digits[at] - '0') + 2 * (digits[at + 1] - '0'));
  *out++ = static_cast<char>(2 + 20 * digit(at) + 2 * digit(at + 1));
  return out;
}

char* put_text(char* out, std::string_view text) {
  const std::size_t size = text.size();
  if (size >= 8 ? size <= 16 && copy_short_text<std::uint64_t>(out, text)
                : size >= 4 && copy_short_text<std::uint32_t>(out, text)) {
    out[size] = key_byte::text_end;
    return out + size + 1;
  }
  // Two passes that the compiler can vectorise beat one that it cannot.
  std::uint8_t least = UINT8_MAX;
  for (const char c : text) least = std::min(least, static_cast<std::uint8_t>(c));
  if (least > key_byte::escape) out += text.copy(out, text.size());
  else
    for (const char c : text) out = put_text_byte(out, c);
  *out++ = key_byte::text_end;
  return out;
}

char* put_natural_text(char* out, std::string_view text) {
  for (std::size_t at = 0; at < text.size();) {
    if (!is_digit(text[at])) {
      out = put_text_byte(out, text[at++]);
      continue;
    }
    const std::size_t begin = at;
    while (at < text.size() && is_digit(text[at])) ++at;
    const std::string_view digits = without_leading_zeros(text.substr(begin, at - begin));
    *out++ = key_byte::digits;
    out = put_digits(put_count(out, digits.size()), digits);
  }
  *out++ = key_byte::text_end;
  return out;
}

char* put_number(char* out, bool negative, std::string_view digits, std::int64_t exponent) {
  char* const begin = out;
  digits = without_leading_zeros(digits);
  if (digits.empty()) {
    *out++ = static_cast<char>(zero_class);
    return out;
  }
  const std::int64_t whole_digits = exponent + std::ssize(digits);
  const std::int64_t kind =
      std::clamp<std::int64_t>(class_of_no_whole_digits + whole_digits, tiny_class, huge_class);
  *out++ = static_cast<char>(kind);
  if (kind == tiny_class || kind == huge_class) {
    constexpr std::uint64_t bias = std::uint64_t{1} << 62U;
    out = put_fixed(out, static_cast<std::uint64_t>(whole_digits) + bias, number_head_bytes - 1);
  }
  out = put_digits(out, digits);
  if (negative) reverse_key(begin, out);
  return out;
}

char* put_short_number(char* out, bool negative, std::uint64_t digits, int exponent) {
  if (digits == 0) return put_number(out, false, {}, 0);
  const int zeros = std::countl_zero(digits) / 4;
  digits <<= 4 * zeros;
  const int length = 8 - std::countr_zero(digits) / 8;
  // As `put_digits` does, but all at once.
  constexpr std::uint64_t each_byte = 0x0101010101010101;
  std::uint64_t pairs = 20 * (digits >> 4U & 15 * each_byte) + 2 * (digits & 15 * each_byte) +
                        3 * each_byte - (std::uint64_t{1} << (64 - 8 * length));
  std::int64_t kind = class_of_no_whole_digits + exponent + 16 - zeros;
  if (negative) {
    pairs = ~pairs + 2 * each_byte;
    kind = 257 - kind;
  }
  *out = static_cast<char>(kind);
  store(out + 1, swap_bytes(pairs));
  return out + 1 + length;
}

char* put_infinity(char* out, bool negative) {
  *out = static_cast<char>(infinite_class);
  if (negative) reverse_key(out, out + 1);
  return out + 1;
}

} // namespace squaresort::detail
