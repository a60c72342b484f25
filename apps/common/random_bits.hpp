#pragma once

#include "support/bytes.hpp"

namespace squaresort::cli {

__extension__ using uint128 = unsigned __int128;

/// Maps 64 random bits to a number below `bound`.
inline std::uint64_t below(std::uint64_t bits, std::uint64_t bound) {
  return static_cast<std::uint64_t>((uint128{bits} * bound) >> 64U);
}

inline void fill_random(std::uint64_t seed, std::span<char> out) {
  for (std::size_t at = 0; at < out.size(); at += 8) {
    const std::uint64_t word = detail::random_at(seed, at);
    if (out.size() - at >= 8) detail::store(&out[at], word);
    else std::memcpy(&out[at], &word, out.size() - at);
  }
}

} // namespace squaresort::cli
