#pragma once

#include <cstdint>
#include <string>
#include <string_view>

namespace squaresort::detail {

// A number in text, of any length, as a series of words that order as the numbers do.

/// The first word of the number at the start of `text`, as `sort -n` reads it. It settles nearly
/// every number. Where it continues, `decimal_key` does.
std::uint64_t decimal_word(std::string_view text);
/// All of that number as a normalised key (key_bytes.hpp), in `room`.
std::string_view decimal_key(std::string_view text, std::string& room);

/// Word `index`, of at most three, as `sort -g` reads it: first what is no number, then NaNs, then
/// -inf to +inf.
std::uint64_t general_word(std::string_view text, std::uint32_t index);

/// The number of `sort -n` as a normalised key (key_bytes.hpp). It may stop early, a few bytes past
/// `enough`.
char* put_decimal(char* out, const char* enough, std::string_view text);

/// What `sort -h` compares before the number: 1 for K, 2 for M and so on, with the number's sign.
/// The old rules know neither R nor Q.
int unit_order(std::string_view text, bool fold_case, bool has_old_rules);

/// Whether another word follows. A word's top bit is clear for negative numbers, whose other bits
/// are all inverted, and its lowest bit answers this question.
constexpr bool number_continues(std::uint64_t word) { return (word & 1U) == word >> 63U; }

} // namespace squaresort::detail
