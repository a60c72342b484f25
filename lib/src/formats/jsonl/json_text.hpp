#pragma once

#include <span>
#include <string_view>

namespace squaresort::detail {

// What a parser's tree no longer tells: a number as it was written.

/// Of valid JSON that is an object or an array: from the value of its `index`-th member or element
/// on.
std::string_view nth_value(std::string_view container, std::size_t index);

/// The number at the front of `text`; empty if there is none, by JSON's grammar.
std::string_view number_at(std::string_view text);

/// Writes the key (key_bytes.hpp) of such a number, by its exact value.
char* put_json_number(char* out, std::string_view number);

/// Rewrites what the grammar allows and simdjson does not. Numbers that may be beyond 64 bits
/// become 0.0, and halves of surrogate pairs become U+FFFD. Everything keeps its place.
void tame_json(std::span<char> text);

} // namespace squaresort::detail
