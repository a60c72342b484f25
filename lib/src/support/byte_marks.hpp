#pragma once

#include <squaresort/detail/bytes.hpp>

#include <bit>

namespace squaresort::detail {

/// How many words hold a bit for each byte of a text, and the margin that `next_mark` needs.
constexpr std::size_t mark_words(std::size_t num_bytes) { return num_bytes / 64 + 2; }

/// Sets the bit of each byte of `text` that is `wanted`, from the lowest bit of the first word on,
/// and clears the rest of the last word. It uses the CPU's vector instructions.
void mark_bytes(std::string_view text, char wanted, std::uint64_t* marks);

/// The first set bit from `position` on. There must be one.
inline std::size_t next_mark(const std::uint64_t* marks, std::size_t position) {
  // A load that starts at the position's own byte seldom needs a second.
  for (const char* const bytes = reinterpret_cast<const char*>(marks);;
       position = position / 8 * 8 + 64) {
    const std::uint64_t ahead = load<std::uint64_t>(bytes + position / 8) >> position % 8;
    if (ahead != 0) return position + static_cast<std::size_t>(std::countr_zero(ahead));
  }
}

} // namespace squaresort::detail
