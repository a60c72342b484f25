#pragma once

#include "formats/arrow/field.hpp"
#include "support/bytes.hpp"

#include <array>
#include <bit>

// How values lie in a row, before its escapes. Checkpoints store this, so it must not change.
//
// A row is its columns' values in turn. A null of any type is the single byte 0. Otherwise:
//
// | Layout               | Bytes                                                                 |
// | bits                 | 1 for false, or 2                                                     |
// | word                 | 1 + N, and the low N bytes of its zigzag code, which are all it needs |
// | fixed                | 10, and its bytes; but a decimal that fits a word is one              |
// | bytes, byte views    | Its length, and its bytes                                             |
// | list, list view      | Its length, and its values                                            |
// | fixed list, struct   | 1, and its values                                                     |
// | union                | 1 + the number of its child, and that one's value                     |
// | dictionary, run ends | The value for which it stands                                         |
//
// A length is one byte of 1 + N, or else 255 and four bytes. So equal rows have equal bytes,
// however their batches were sliced or encoded.
namespace squaresort::detail::arrow_rows {

/// Values are read and written in whole words and vectors, so this much must follow the last.
inline constexpr std::size_t value_slack_bytes = 32;

inline constexpr char null_tag = 0;
inline constexpr char present_tag = 1;
inline constexpr char fixed_tag = 10;
inline constexpr std::size_t most_word_bytes = 9;
inline constexpr std::size_t most_length_bytes = 5;

/// It has no branch, since nulls and sizes are hard to foresee.
inline char* put_word(char* out, std::int64_t value, bool valid = true) {
  const std::uint64_t code =
      static_cast<std::uint64_t>(value) << 1U ^ static_cast<std::uint64_t>(value >> 63);
  const auto num_bytes = static_cast<unsigned>(71 - std::countl_zero(code | 1U)) / 8;
  const unsigned keep = 0U - static_cast<unsigned>(valid);
  *out = static_cast<char>((num_bytes + 1) & keep);
  store(out + 1, code);
  return out + 1 + (num_bytes & keep);
}

/// 0 for a null.
inline std::int64_t take_word(const char*& in) {
  static constexpr std::array<std::uint64_t, 10> masks{
      0, 0, 0xff, 0xffff, 0xffffff, 0xffffffff, ~0ULL >> 24U, ~0ULL >> 16U, ~0ULL >> 8U, ~0ULL};
  const auto tag = static_cast<std::uint8_t>(*in);
  const std::uint64_t code = load<std::uint64_t>(in + 1) & masks[tag];
  in += tag + (tag == 0 ? 1 : 0);
  return static_cast<std::int64_t>(code >> 1U ^ (0 - (code & 1U)));
}

inline char* put_length(char* out, std::size_t length) {
  if (length < 254) [[likely]] {
    *out = static_cast<char>(length + 1);
    return out + 1;
  }
  *out = '\xff';
  store(out + 1, static_cast<std::uint32_t>(length));
  return out + most_length_bytes;
}

/// 0 for a null.
inline std::size_t take_length(const char*& in) {
  const auto tag = static_cast<std::uint8_t>(*in++);
  if (tag != 255) [[likely]]
    return tag - (tag != 0 ? 1U : 0U);
  in += sizeof(std::uint32_t);
  return load<std::uint32_t>(in - sizeof(std::uint32_t));
}

/// The low word of a wide decimal, if the others only extend its sign.
inline std::optional<std::int64_t> as_word(std::string_view decimal) {
  const auto low = load<std::int64_t>(decimal.data());
  for (std::size_t at = sizeof low; at < decimal.size(); at += sizeof low) {
    if (load<std::int64_t>(&decimal[at]) != low >> 63) return std::nullopt;
  }
  return low;
}

/// The end of the value at `in`.
const char* skip_value(const field& type, const char* in);

/// What a child holds where its parent has no value: a null, or an empty value if it may have none.
std::string filler_value(const field& type);

} // namespace squaresort::detail::arrow_rows
