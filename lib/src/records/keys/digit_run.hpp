#pragma once

#include "support/bytes.hpp"

#include <bit>
#include <utility>

namespace squaresort::detail {

/// The digits with which a text starts.
struct digit_run {
  static constexpr std::size_t most_digits = 16;

  std::size_t count;
  std::uint64_t padded; ///< Their value, once zeros have been added up to `most_digits`.

  /// Reads `most_digits` bytes, whatever they hold, and has no branch that depends on them.
  explicit digit_run(const char* text) {
    constexpr std::uint64_t each_byte = 0x0101010101010101;
    const auto read = [](const char* at, std::uint64_t wanted) {
      std::uint64_t digits = load<std::uint64_t>(at) ^ '0' * each_byte;
      // A carry out of a byte that is no digit spoils only those after it.
      const std::uint64_t others =
          ((digits + 0x76 * each_byte) | digits | ~wanted) & 0x80 * each_byte;
      digits &= ((others & -others) >> 7U) - 1;
      digits = (digits * 10 + (digits >> 8U)) & 0x00ff00ff00ff00ff;
      digits = (digits * 100 + (digits >> 16U)) & 0x0000ffff0000ffff;
      return std::pair(static_cast<std::size_t>(std::countr_zero(others)) / 8,
                       (digits * 10'000 + (digits >> 32U)) & 0xffffffff);
    };
    const auto [first_count, first] = read(text, UINT64_MAX);
    const auto [second_count, second] = read(text + 8, std::uint64_t{0} - first_count / 8);
    count = first_count + second_count;
    padded = first * 100'000'000 + second;
  }
};

} // namespace squaresort::detail
