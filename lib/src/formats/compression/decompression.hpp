#pragma once

#include "formats/compression/codec.hpp"
#include "formats/convert/byte_reader.hpp"
#include "formats/convert/read_limits.hpp"

namespace squaresort::detail {

/// What each thread of a decoder takes, beside a window.
inline constexpr std::size_t decoder_state_bytes = 256 * kib;
/// What a decoder reads at a time. Half of it holds any member's header.
inline std::size_t encoded_block_bytes(const read_limits& limits) {
  return std::max(limits.batch_bytes, 256 * kib);
}

/// The contents of a compressed file. Reads throw `usage_error` if it is cut short or damaged.
/// `allowance` must outlive the result.
byte_reader decompress(byte_reader encoded, const codec& kind, read_allowance& allowance);

} // namespace squaresort::detail
