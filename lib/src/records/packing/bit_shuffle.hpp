#pragma once

#include "records/kernels/rank_kernels.hpp"

#include <vector>

namespace squaresort::detail {

/// A one-to-one map from the bits of a word to those of a number.
struct bit_shuffle {
  std::uint64_t flips = 0;      ///< The word's bits that are inverted on the way.
  std::uint64_t float_bits = 0; ///< Those that are inverted if the bit above them is set.
  std::vector<bit_move> moves;
};

// These run on the best instruction set of this CPU.

/// `words` may lie where the numbers go.
void to_numbers(const bit_shuffle& shuffle, const char* words, std::span<std::uint32_t> numbers);
void to_numbers(const bit_shuffle& shuffle, const char* words, std::span<std::uint64_t> numbers);

/// The inverse, in place.
void to_words(const bit_shuffle& shuffle, std::span<std::uint32_t> numbers);
void to_words(const bit_shuffle& shuffle, std::span<std::uint64_t> numbers);

} // namespace squaresort::detail
