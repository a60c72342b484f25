#pragma once

#include <cstdint>
#include <string_view>

namespace squaresort::detail {

// A number in text, of any length, as a series of words that order as the numbers do.

/// Word `index` of the number at the start of `text`, as `sort -n` reads it.
std::uint64_t decimal_word(std::string_view text, std::uint32_t index);

/// The same for `sort -g`: first what is no number, then NaNs, then -inf to +inf.
std::uint64_t general_word(std::string_view text, std::uint32_t index);

/// Whether another word follows. A word's top bit is clear for negative numbers, whose other bits
/// are all inverted, and its lowest bit answers this question.
constexpr bool number_continues(std::uint64_t word) { return (word & 1U) == word >> 63U; }

} // namespace squaresort::detail
