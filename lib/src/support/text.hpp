#pragma once

#include <string>
#include <string_view>
#include <vector>

namespace squaresort::detail {

constexpr bool is_digit(char c) { return c >= '0' && c <= '9'; }
constexpr bool is_letter(char c) { return (c | 0x20) >= 'a' && (c | 0x20) <= 'z'; }

std::string_view trim(std::string_view text);
std::string to_lower(std::string_view text);
std::vector<std::string_view> split(std::string_view text, char separator);
/// Up to `most_bytes` of its start, without cutting a character of UTF-8 in two.
std::string_view start_of_text(std::string_view text, std::size_t most_bytes);

/// Users' text for a message: in quotes, on one line, with control bytes spelled out.
std::string quote(std::string_view text);

/// Users' text as one word of a shell command.
std::string shell_word(std::string_view text);

/// "; did you mean 'x'?" for the nearest of `known`, or nothing when none is near.
std::string suggestion(std::string_view word, const std::vector<std::string>& known);

} // namespace squaresort::detail
