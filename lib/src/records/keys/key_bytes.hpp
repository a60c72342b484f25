#pragma once

#include "support/bytes.hpp"

#include <cstdint>
#include <string_view>

namespace squaresort::detail {

// A normalised key is a string of bytes that compares as the key does. None is the start of
// another, so several can follow each other, and any can be reversed. They are written through
// pointers: each function takes where to write, and returns the end of what it wrote.

/// The bytes that have a meaning of their own, which are less than all others.
namespace key_byte {
inline constexpr char record_end = 0;
inline constexpr char keys_end = 1; ///< After it comes the row. No key holds these first two.
inline constexpr char list_end = 2; ///< Ends any number of texts.
inline constexpr char text_end = 3;
inline constexpr char digits = 4; ///< A number within a text.
inline constexpr char escape = 5; ///< Comes before a text's bytes up to this one.
// In place of a number or a date, or before a text, in either direction:
inline constexpr char missing_first = 2;
inline constexpr char present = '\x80';
inline constexpr char missing = '\xff';
} // namespace key_byte

/// More than any key of a text of this size takes.
constexpr std::size_t most_key_bytes(std::size_t text_bytes) { return 4 * text_bytes + 48; }

/// Makes a key compare the other way round.
inline void reverse_key(char* begin, const char* end) {
  for (; begin != end; ++begin) *begin = static_cast<char>(1 - *begin); // 2 and 255 change places.
}

inline char* put_text_byte(char* out, char byte) {
  if (static_cast<std::uint8_t>(byte) <= key_byte::escape) [[unlikely]] {
    *out++ = key_byte::escape;
    byte = static_cast<char>(byte + key_byte::escape + 1);
  }
  *out++ = byte;
  return out;
}

/// Counts below 200 take one byte, and others six.
char* put_count(char* out, std::size_t count);

/// Decimal digits that compare from the left, as those of a fraction do. Zeros at the end do not
/// count. `out` may be the start of `digits`, or lie before it.
char* put_digits(char* out, std::string_view digits);

/// By bytes.
char* put_text(char* out, std::string_view text);
/// The same after Unicode's case folding. What is not UTF-8 stays as it is.
char* put_folded_text(char* out, std::string_view text);
/// By bytes, but a run of digits counts as its value, and goes before any other byte.
char* put_natural_text(char* out, std::string_view text);

/// The number `digits` times ten to the power of `exponent`, exactly. Any zeros may surround the
/// digits, which may lie at `out + number_head_bytes`.
char* put_number(char* out, bool negative, std::string_view digits, std::int64_t exponent);
inline constexpr std::size_t number_head_bytes = 10;
/// The same for up to 16 digits, one in each four bits, and an exponent from -16 to 16. It writes
/// nine bytes, of which the key may have fewer.
char* put_short_number(char* out, bool negative, std::uint64_t digits, int exponent);
char* put_infinity(char* out, bool negative);

} // namespace squaresort::detail
