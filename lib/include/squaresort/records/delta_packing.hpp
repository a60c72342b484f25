#pragma once

#include <squaresort/support/bytes.hpp>

namespace squaresort::detail {

/// How many bytes after the packed data `pack_deltas` may write and `unpack_deltas` may read.
inline constexpr std::size_t delta_slack_bytes = 1024;

/// Packs ascending unsigned integers, each as wide as `previous`, as the differences between
/// neighbours: for each 64, one byte gives the bits that the largest needs, and that many 64-bit
/// words follow. Returns the packed size, or 0 if packing would not make them smaller. `out` has
/// room for `values` and the slack.
std::size_t pack_deltas(std::string_view previous, std::string_view values, char* out);

/// The inverse. `values` has the size that was packed.
void unpack_deltas(std::string_view previous, const char* packed, std::span<char> values);

} // namespace squaresort::detail
