#pragma once

#include <span>
#include <string>
#include <string_view>

namespace squaresort::detail {

// What a parser's tree no longer tells: a value as it was written.

/// Of valid JSON that is an object or an array: from the value of its `index`-th member or element
/// on.
std::string_view nth_value(std::string_view container, std::size_t index);

/// The object or array at the front of valid JSON, which is built in `room`.
std::string_view without_white_space(std::string_view text, std::string& room);

/// The number at the front of `text`; empty if there is none. That is by JSON's grammar, with the
/// NaN, Infinity and -Infinity that Python writes.
std::string_view number_at(std::string_view text);

/// Writes the key (key_bytes.hpp) of such a number, by its exact value.
char* put_json_number(char* out, std::string_view number);

/// The digits of each half of a surrogate pair that stands alone in the string at the front of
/// `text`, each after a NUL.
std::string lone_surrogates(std::string_view text);

/// Rewrites what we accept and simdjson does not. Numbers that may be beyond 64 bits or not finite
/// become 0.0, and halves of surrogate pairs become U+FFFD. Everything keeps its place.
void tame_json(std::span<char> text);

} // namespace squaresort::detail
