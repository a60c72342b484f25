#pragma once

#include "support/bytes.hpp"

#include <array>
#include <bit>
#include <utility>

namespace squaresort::detail {

/// How many words hold a bit for each byte of a text, and the margin that `next_mark` needs.
constexpr std::size_t mark_words(std::size_t num_bytes) { return num_bytes / 64 + 2; }

/// Sets the bit of each byte of `text` that is `wanted`, from the lowest bit of the first word on,
/// and clears the rest of the last word. It uses the CPU's vector instructions.
void mark_bytes(std::string_view text, char wanted, std::uint64_t* marks);

/// `std::popcount` is a call, on x86 CPUs of unknown age.
constexpr int count_bits(std::uint64_t bits) {
  bits -= bits >> 1U & 0x5555555555555555;
  bits = (bits & 0x3333333333333333) + (bits >> 2U & 0x3333333333333333);
  return static_cast<int>(((bits + (bits >> 4U)) & 0x0f0f0f0f0f0f0f0f) * 0x0101010101010101 >> 56U);
}

/// The first set bit from `position` on. There must be one.
inline std::size_t next_mark(const std::uint64_t* marks, std::size_t position) {
  // A load that starts at the position's own byte seldom needs a second.
  for (const char* const bytes = reinterpret_cast<const char*>(marks);;
       position = position / 8 * 8 + 64) {
    const std::uint64_t ahead = load<std::uint64_t>(bytes + position / 8) >> position % 8;
    if (ahead != 0) return position + static_cast<std::size_t>(std::countr_zero(ahead));
  }
}

/// How many bits are set from `begin` to before `end`.
inline std::size_t count_marks(const std::uint64_t* marks, std::size_t begin, std::size_t end) {
  int count = 0;
  std::uint64_t bits = marks[begin / 64] & ~std::uint64_t{0} << begin % 64;
  for (std::size_t word = begin / 64; word < end / 64; bits = marks[++word])
    count += count_bits(bits);
  count += count_bits(bits & ~(~std::uint64_t{0} << end % 64));
  return static_cast<std::size_t>(count);
}

/// Whether each stretch that ends with a bit of `ends` has `count` marks, within `num_bits`.
bool has_marks_alike(const std::uint64_t* marks, const std::uint64_t* ends, std::size_t num_bits,
                     std::size_t count);

/// Calls `visit` with each record of `text` and its terminator, until it returns false. For short
/// records this is several times as fast as a search for each.
template <class Visit> bool for_each_record(std::string_view text, char terminator, Visit visit) {
  std::array<std::uint64_t, 32> marks; // NOLINT(*-member-init): `mark_bytes` fills what is read.
  const char* begin = text.data();
  while (!text.empty()) {
    const std::string_view part = text.substr(0, 64 * marks.size());
    mark_bytes(part, terminator, marks.data());
    // Two ends for each word are noted whether they exist or not, which saves most branches.
    std::array<std::uint16_t, 64 * marks.size() + 2> ends; // NOLINT(*-member-init)
    std::size_t count = 0;
    for (std::size_t word = 0; 64 * word < part.size(); ++word) {
      std::uint64_t bits = marks[word];
      do {
        for (int i = 0; i < 2; ++i, bits &= bits - 1) {
          ends[count] =
              static_cast<std::uint16_t>(64 * word + 1 + std::countr_zero(bits | 1ULL << 63U));
          count += bits != 0 ? 1 : 0;
        }
      } while (bits != 0);
    }
    for (std::size_t i = 0; i < count; ++i) {
      const char* const end = part.data() + ends[i];
      if (!visit(std::string_view(std::exchange(begin, end), end))) return false;
    }
    text.remove_prefix(part.size());
  }
  return true;
}

} // namespace squaresort::detail
