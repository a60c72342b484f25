#pragma once

#include "formats/file_format.hpp"

namespace squaresort::detail {

inline constexpr std::string_view byte_order_mark = "\xef\xbb\xbf";

/// Takes `header_lines` lines off the front of a text. The last is terminated even if the file's is
/// not. Throws `usage_error` for a header over `max_header_bytes`.
std::string read_header_lines(byte_reader& text, char terminator, std::uint64_t header_lines,
                              std::size_t max_header_bytes, const std::stop_token& stop);

/// Of a sorted text that begins with the bytes of a byte-order mark: whether they belong to its
/// first line, which is so if only then the first two lines are in order.
bool first_line_needs_mark(byte_reader& text, const record_order& order, bool unique,
                           const std::stop_token& stop);

} // namespace squaresort::detail
