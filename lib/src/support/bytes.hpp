#pragma once

#include <squaresort/detail/bits.hpp>

#include <span>
#include <string_view>
#include <vector>

namespace squaresort::detail {

constexpr std::uint64_t divide_up(std::uint64_t value, std::uint64_t unit) {
  return value / unit + (value % unit != 0 ? 1 : 0);
}
constexpr std::uint64_t round_up(std::uint64_t value, std::uint64_t unit) {
  return divide_up(value, unit) * unit;
}
constexpr std::uint64_t round_down(std::uint64_t value, std::uint64_t unit) {
  return value - value % unit;
}

/// How many of `total` come before part number `part`, if the parts are equal.
constexpr std::uint64_t rank_of(std::size_t part, std::size_t num_parts, std::uint64_t total) {
  return total / num_parts * part + total % num_parts * part / num_parts;
}

inline std::string_view view(std::span<const char> bytes) { return {bytes.data(), bytes.size()}; }

/// Views bytes as the values that they hold.
template <class T> std::span<const T> values_in(std::string_view bytes) {
  return {reinterpret_cast<const T*>(bytes.data()), bytes.size() / sizeof(T)};
}

template <class T> std::span<T> mutable_values_in(std::span<char> bytes) {
  return {reinterpret_cast<T*>(bytes.data()), bytes.size() / sizeof(T)};
}

/// How many bytes of `text` are `wanted`.
std::uint64_t count_bytes(std::string_view text, char wanted);

/// Stretches of whole records, each one sorted. Of equal records, those in an earlier slice came
/// earlier in the input.
using slice_list = std::vector<std::string_view>;

inline std::size_t total_bytes(std::span<const std::string_view> slices) {
  std::size_t total = 0;
  for (const std::string_view slice : slices) total += slice.size();
  return total;
}

/// Copies the slices one after another, and returns the end of the copy.
inline char* concatenate(std::span<const std::string_view> slices, char* out) {
  for (const std::string_view slice : slices) out += slice.copy(out, slice.size());
  return out;
}

/// A number of up to `7 * num_bytes` bits, in bytes that no text ends with.
inline char* put_fixed(char* out, std::uint64_t value, unsigned num_bytes) {
  while (num_bytes-- > 0) *out++ = static_cast<char>(0x80U | value >> (7 * num_bytes));
  return out;
}

inline std::uint64_t read_fixed(std::string_view bytes) {
  std::uint64_t value = 0;
  for (const char each : bytes) value = value << 7U | (static_cast<std::uint8_t>(each) & 0x7fU);
  return value;
}

} // namespace squaresort::detail
