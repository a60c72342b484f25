#pragma once

#include "io/input_file.hpp"

#include <functional>

namespace squaresort::detail {

inline constexpr std::string_view byte_order_mark = "\xef\xbb\xbf";

/// What stands before the first line to be sorted.
struct text_start {
  bool has_mark = false;
  std::string header; ///< Whole lines; the last is terminated even if the file's is not.
  std::uint64_t skipped_bytes = 0; ///< Of the file, for mark and header.
  std::string rest;                ///< What was read beyond them.
};

/// Reads the start of a text input with `read`, which gives less than asked only at the end.
/// Throws `usage_error` for compressed data and UTF-16, and for a header over `max_header_bytes`.
text_start read_text_start(const input_file& input,
                           const std::function<std::size_t(std::span<char>)>& read, char terminator,
                           std::uint64_t header_lines, std::size_t max_header_bytes);

} // namespace squaresort::detail
