#pragma once

#include <cstddef>
#include <cstdint>
#include <cstring>
#include <span>
#include <string_view>
#include <vector>

namespace squaresort::detail {

inline constexpr std::size_t kib = 1024;
inline constexpr std::size_t mib = kib * kib;
inline constexpr std::size_t gib = kib * mib;

/// Direct I/O wants offsets, lengths and addresses that are multiples of this.
inline constexpr std::size_t page_bytes = 4096;

constexpr std::uint64_t divide_up(std::uint64_t value, std::uint64_t unit) {
  return value / unit + (value % unit != 0 ? 1 : 0);
}
constexpr std::uint64_t round_up(std::uint64_t value, std::uint64_t unit) {
  return divide_up(value, unit) * unit;
}
constexpr std::uint64_t round_down(std::uint64_t value, std::uint64_t unit) {
  return value - value % unit;
}

inline std::string_view view(std::span<const char> bytes) { return {bytes.data(), bytes.size()}; }

template <class T> T load(const char* from) {
  T value;
  std::memcpy(static_cast<void*>(&value), from, sizeof value);
  return value;
}

template <class T> void store(char* to, T value) {
  std::memcpy(to, static_cast<const void*>(&value), sizeof value);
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

/// SplitMix64's finaliser: a bijection in which every input bit reaches every output bit.
constexpr std::uint64_t scramble(std::uint64_t x) {
  x = (x ^ (x >> 30U)) * 0xbf58476d1ce4e5b9U;
  x = (x ^ (x >> 27U)) * 0x94d049bb133111ebU;
  return x ^ (x >> 31U);
}

/// The value at `index` of the pseudo-random sequence that `seed` names.
constexpr std::uint64_t random_at(std::uint64_t seed, std::uint64_t index) {
  return scramble(scramble(seed) + (index + 1) * 0x9e3779b97f4a7c15U);
}

} // namespace squaresort::detail
