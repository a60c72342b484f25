#pragma once

#include "records/keys/text_rules.hpp"

#include <cstdint>
#include <string>
#include <string_view>

namespace squaresort::detail {

// A number in text, of any length, as a series of words that order as the numbers do.

/// The first word of the number at the start of `text`, as `sort -n` reads it. It settles nearly
/// every number. Where it continues, `decimal_key` does.
std::uint64_t decimal_word(std::string_view text, const text_rules& rules);
/// All of that number as a normalised key (key_bytes.hpp), in `room`.
std::string_view decimal_key(std::string_view text, std::string& room, const text_rules& rules);

/// An equal key that is quicker to find. A number of `-n` mostly ends with its field anyway.
line_key without_needless_end(line_key key, std::optional<char> separator, const text_rules& rules);

/// Word `index`, of at most three, as `sort -g` reads it: first what is no number, then NaNs, then
/// -inf to +inf.
std::uint64_t general_word(std::string_view text, std::uint32_t index, const text_rules& rules);

/// The number of `sort -n` as a normalised key (key_bytes.hpp). It may stop early, a few bytes past
/// `enough`.
char* put_decimal(char* out, const char* enough, std::string_view text, const text_rules& rules);

/// What `sort -h` compares before the number: 1 for K, 2 for M and so on, with the number's sign.
/// The old rules know neither R nor Q.
int unit_order(std::string_view text, bool fold_case, bool has_old_rules, const text_rules& rules);

// How long the number is with which `text` starts, as `sort --debug` shows it; 0 if there is none.
std::size_t decimal_number_bytes(std::string_view text, bool with_unit, const text_rules& rules);
std::size_t general_number_bytes(std::string_view text, const text_rules& rules);

/// Whether another word follows. A word's top bit is clear for negative numbers, whose other bits
/// are all inverted, and its lowest bit answers this question.
constexpr bool number_continues(std::uint64_t word) { return (word & 1U) == word >> 63U; }

} // namespace squaresort::detail
