#pragma once

#include "support/bytes.hpp"

namespace squaresort::detail {

/// Packs ascending unsigned integers, each as wide as `previous`, as differences. Returns the
/// packed size, or 0 if packing would not make them smaller. `out` has room for `values`.
///
/// Values are taken in rows of 64 bytes, and each is stored less the one above it, so that all work
/// is lane by lane. A group of 512 values is one byte for the bits that its largest difference
/// needs, then that many rows of lanes, filled from their low bits. What is left over stays as it
/// is.
std::size_t pack_deltas(std::string_view previous, std::string_view values, char* out);

/// The inverse. `values` has the size that was packed.
void unpack_deltas(std::string_view previous, const char* packed, std::span<char> values);

} // namespace squaresort::detail
