#pragma once

#include "formats/convert/byte_encoder.hpp"
#include "formats/convert/byte_reader.hpp"
#include "formats/convert/read_limits.hpp"

namespace squaresort::detail {

// UTF-16 is sorted as UTF-8, which orders by code points, and is written back as it came.

enum class text_encoding : std::uint8_t { bytes, utf16_little, utf16_big };

/// `wide` as UTF-8, with its byte-order mark. A read throws `usage_error` at an invalid character.
/// `limits` must outlive the result.
byte_reader read_wide_text(byte_reader wide, text_encoding encoding, const read_limits& limits);

/// Turns that UTF-8 back. Null for `text_encoding::bytes`.
const byte_encoder* wide_text_encoder(text_encoding encoding);

} // namespace squaresort::detail
