#pragma once

#include <cstddef>
#include <cstdint>
#include <cstring>

namespace squaresort {
namespace detail {

static_assert(__BYTE_ORDER__ == __ORDER_LITTLE_ENDIAN__, "squaresort needs a little-endian CPU");

constexpr std::size_t kib = 1024;
constexpr std::size_t mib = kib * kib;
constexpr std::size_t gib = kib * mib;

/// Direct I/O wants offsets, lengths and addresses that are multiples of this.
constexpr std::size_t page_bytes = 4096;

template <class T> T load(const char* from) {
  T value;
  std::memcpy(static_cast<void*>(&value), from, sizeof value);
  return value;
}

template <class T> void store(char* to, T value) {
  std::memcpy(to, static_cast<const void*>(&value), sizeof value);
}

constexpr std::uint64_t fold_down(std::uint64_t x, unsigned shift) { return x ^ (x >> shift); }

/// SplitMix64's finaliser: a bijection in which every input bit reaches every output bit.
constexpr std::uint64_t scramble(std::uint64_t x) {
  return fold_down(fold_down(fold_down(x, 30) * 0xbf58476d1ce4e5b9U, 27) * 0x94d049bb133111ebU, 31);
}

/// `random_at` for a seed that has been scrambled.
constexpr std::uint64_t random_after(std::uint64_t start, std::uint64_t position) {
  return scramble(start + (position + 1) * 0x9e3779b97f4a7c15U);
}

/// The value at `position` of the pseudo-random sequence that `seed` names.
constexpr std::uint64_t random_at(std::uint64_t seed, std::uint64_t position) {
  return random_after(scramble(seed), position);
}

} // namespace detail
} // namespace squaresort
