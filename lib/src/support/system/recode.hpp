#pragma once

#include <span>
#include <string_view>

namespace squaresort::detail {

/// Converts `text` between two of iconv's encodings, and takes that off its front. What is left
/// begins with an invalid or incomplete character. Returns the length of the result in `out`, for
/// which twice the text's is enough between UTF-8 and UTF-16.
std::size_t recode(std::string_view& text, const char* from, const char* to, std::span<char> out);

} // namespace squaresort::detail
