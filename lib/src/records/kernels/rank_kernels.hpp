#pragma once

#include <algorithm>
#include <cstdint>
#include <span>

// Loops over arrays of ranks, on the best instruction set of this CPU.
namespace squaresort::detail {

/// The least and the greatest of some ranks.
struct rank_range {
  std::uint64_t least = UINT64_MAX;
  std::uint64_t most = 0;

  void include(const rank_range& other) {
    least = std::min(least, other.least);
    most = std::max(most, other.most);
  }
};

/// Takes `((value - base) >> down & mask) << up`.
struct bit_move {
  unsigned down = 0;
  unsigned up = 0;
  std::uint64_t mask = UINT64_MAX;
  std::uint64_t base = 0;
};

rank_range range_of(std::span<const std::uint64_t> ranks);

/// Writes `(rank - range.least) >> shift`, after clamping each rank to the range.
void find_cells(std::span<const std::uint64_t> ranks, rank_range range, unsigned shift,
                std::uint16_t* cells);

/// Adds to each of `entries` the bits that `move` takes from the value beside it.
void add_bits(std::span<const std::uint64_t> values, bit_move move, std::uint32_t* entries);
void add_bits(std::span<const std::uint64_t> values, bit_move move, std::uint64_t* entries);

/// How many entries differ from the one before only in their low `index_bits`.
std::size_t count_ties(std::span<const std::uint32_t> entries, unsigned index_bits);
std::size_t count_ties(std::span<const std::uint64_t> entries, unsigned index_bits);

} // namespace squaresort::detail
