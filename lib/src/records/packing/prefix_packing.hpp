#pragma once

#include "records/record_order.hpp"

namespace squaresort::detail {

/// Packs records, which follow `previous`, without the start that each shares with the one before.
/// Returns the packed size, or 0 if that would not fit in `out`.
///
/// A record is one byte for the length of the shared start, and then runs of its other bytes. A run
/// is one byte for its length and those bytes, and another run follows one of 255.
std::size_t pack_prefixes(const record_layout& layout, std::string_view previous,
                          std::string_view records, std::span<char> out);

/// The inverse. `records` has the size that was packed. Returns false if `packed` is damaged.
bool unpack_prefixes(std::string_view previous, std::string_view packed, std::span<char> records);

} // namespace squaresort::detail
