#pragma once

#include <cstdint>
#include <string_view>

namespace squaresort::detail {

/// As much of an encoding as folding needs. Many characters of GBK happen to be letters in UTF-8,
/// and the second byte of one in Shift JIS may be an ASCII letter. Folding either merges keys.
enum class code_page : std::uint8_t { unknown, utf8, single_byte, double_byte };

/// What most bytes beyond ASCII suggest; `unknown` if none tells.
code_page guess_code_page(std::string_view text);

/// Like `put_folded_text`, for a cell of a file whose start has suggested `of_file`. The cell's own
/// bytes decide if that did not, or if they contradict it.
char* put_folded_cell(char* out, std::string_view value, code_page of_file);

} // namespace squaresort::detail
