#pragma once

#include "support/bytes.hpp"

#include <algorithm>
#include <bit>

namespace squaresort::detail {

/// The length of the common prefix. To spare a loop over single bytes, it leaves out any that lie
/// past the last whole word of the shorter text.
inline std::size_t shared_bytes(std::string_view a, std::string_view b) {
  const std::size_t most = std::min(a.size(), b.size());
  std::size_t at = 0;
  for (; at + 8 <= most; at += 8) {
    if (const auto differs = load<std::uint64_t>(&a[at]) ^ load<std::uint64_t>(&b[at]))
      return at + static_cast<std::size_t>(std::countr_zero(differs)) / 8;
  }
  return at;
}

} // namespace squaresort::detail
