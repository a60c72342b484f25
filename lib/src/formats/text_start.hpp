#pragma once

#include "formats/file_format.hpp"

namespace squaresort::detail {

/// Takes the byte-order mark and `header_lines` lines off the front of a text. The header's last
/// line is terminated even if the file's is not. Throws `usage_error` for compressed data and
/// UTF-16, and for a header over `max_header_bytes`.
preamble read_text_start(byte_reader& text, char terminator, std::uint64_t header_lines,
                         std::size_t max_header_bytes, const std::stop_token& stop);

} // namespace squaresort::detail
