#include "records/keys/fields.hpp"

#include "support/bytes.hpp"

#include <algorithm>
#include <bit>
#include <utility>

namespace squaresort::detail {
namespace {

constexpr std::uint64_t ones = 0x0101010101010101;
constexpr std::uint64_t tops = 0x80 * ones;

/// The top bit of each byte that is `wanted`.
std::uint64_t bytes_equal(std::uint64_t word, char wanted) {
  word ^= static_cast<std::uint8_t>(wanted) * ones;
  return ~(((word & ~tops) + ~tops) | word) & tops;
}

// Each kind of field marks the ends among the next eight bytes.

struct separated_fields {
  char separator;

  [[nodiscard]] std::uint64_t ends_in(std::uint64_t word) const {
    return bytes_equal(word, separator);
  }
};

struct blank_fields {
  std::uint64_t follows_blank = 0x80;

  std::uint64_t ends_in(std::uint64_t word) {
    const std::uint64_t blanks =
        bytes_equal(word, ' ') | bytes_equal(word, '\t') | bytes_equal(word, '\n');
    return blanks & ~(blanks << 8U | std::exchange(follows_blank, blanks >> 56U));
  }
};

struct own_blank_fields {
  const byte_set& blanks;
  blank_fields plain{};

  std::uint64_t ends_in(std::uint64_t word) {
    std::uint64_t spaces = 0;
    for (unsigned shift = 0; shift < 64; shift += 8)
      spaces |= std::uint64_t{blanks[word >> shift & 0xffU] ? 0x20U : 0U} << shift;
    return plain.ends_in(spaces);
  }
};

/// Passes over whole blocks while they hold fewer than `count` separators. The compiler makes
/// vector code of the inner loop.
std::size_t skip_blocks(std::string_view line, std::size_t at, std::size_t& count, char separator) {
  constexpr std::size_t block_bytes = 128;
  for (; at + block_bytes < line.size(); at += block_bytes) {
    std::uint8_t found = 0;
    for (const char c : std::span(&line[at], block_bytes))
      found = static_cast<std::uint8_t>(found + (c == separator ? 1 : 0));
    if (found >= count) break;
    count -= found;
  }
  return at;
}

/// Taking a word at a time saves the branch at each field, which no CPU can foresee.
template <class Fields>
std::size_t find_end(std::string_view line, std::size_t at, std::size_t count, Fields fields) {
  for (; at < line.size(); at += 8) {
    std::uint64_t word = 0;
    if (at + 8 <= line.size()) word = load<std::uint64_t>(&line[at]);
    else if (line.size() >= 8)
      word = load<std::uint64_t>(line.end() - 8) >> 8 * (at + 8 - line.size());
    else std::memcpy(&word, &line[at], line.size() - at);
    const std::uint64_t so_far = (fields.ends_in(word) >> 7U) * ones; // In each byte.
    if (so_far >> 56U >= count) {
      const std::uint64_t enough = ((so_far | tops) - count * ones) & tops;
      return std::min(at + static_cast<std::size_t>(std::countr_zero(enough)) / 8, line.size());
    }
    count -= so_far >> 56U;
  }
  return line.size();
}

} // namespace

std::size_t end_of_fields(std::string_view line, std::size_t at, std::size_t count,
                          std::optional<char> separator, const byte_set* blanks) {
  if (!separator && blanks != nullptr) [[unlikely]]
    return find_end(line, at, count, own_blank_fields{*blanks});
  if (!separator) return find_end(line, at, count, blank_fields{});
  if (constexpr std::size_t many = 16; count >= many) at = skip_blocks(line, at, count, *separator);
  return find_end(line, at, count, separated_fields{*separator});
}

} // namespace squaresort::detail
