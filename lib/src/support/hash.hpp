#pragma once

#include <cstdint>
#include <string_view>

namespace squaresort::detail {

/// XXH3, with the widest vectors that this CPU has.
std::uint64_t hash_bytes(std::string_view data);

} // namespace squaresort::detail
