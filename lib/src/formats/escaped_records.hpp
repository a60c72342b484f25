#pragma once

#include <string>

#include <squaresort/detail/record_order.hpp>

namespace squaresort::detail {

// Records of any length and any bytes, for formats whose files have no byte to spare.
//
// The engine finds a record from any offset by its terminator, which a length in front would not
// allow. So a zero ends each record, and within it 0 is written as 1 1, and 1 as 1 2. That keeps
// the order of bytes: escaped records compare as the originals do.

inline constexpr record_layout escaped_layout{.terminator = '\0'};

/// Appends `bytes` as one record, with its terminator.
void append_escaped(std::string& records, std::string_view bytes);

/// Appends the bytes of one `record`, which has its terminator.
void append_unescaped(std::string& bytes, std::string_view record);

} // namespace squaresort::detail
