#include "records/kernels/rank_kernels.hpp"

// Highway compiles the rest of this file once for each instruction set, and the compiler
// vectorises the loops.
#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "records/kernels/rank_kernels.cpp"
#include <hwy/foreach_target.h>

#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace squaresort::detail::HWY_NAMESPACE {
namespace {

/// Before AVX-512, x86 compares 64-bit lanes only as signed. This keeps the order.
HWY_INLINE std::int64_t to_signed(std::uint64_t rank) {
  return static_cast<std::int64_t>(rank) ^ INT64_MIN;
}
HWY_INLINE std::uint64_t to_rank(std::int64_t value) {
  return static_cast<std::uint64_t>(value ^ INT64_MIN);
}

template <class Value, class Entry>
void add_bits_of(std::span<const Value> values, bit_move move, Entry* HWY_RESTRICT entries) {
  const auto base = static_cast<Value>(move.base);
  const auto mask = static_cast<Entry>(move.mask);
  for (std::size_t i = 0; i < values.size(); ++i)
    entries[i] += (static_cast<Entry>((values[i] - base) >> move.down) & mask) << move.up;
}

template <class Entry> std::size_t ties_in(std::span<const Entry> entries, unsigned index_bits) {
  Entry count = 0;
  for (std::size_t i = 1; i < entries.size(); ++i)
    count += (entries[i - 1] ^ entries[i]) >> index_bits == 0 ? 1 : 0;
  return count;
}

} // namespace

rank_range range_64(std::span<const std::uint64_t> ranks) {
  // Two halves at once, because a minimum is a chain of slow steps.
  const std::size_t half = (ranks.size() + 1) / 2;
  const std::uint64_t* const upper = ranks.data() + (ranks.size() - half);
  std::int64_t least = INT64_MAX;
  std::int64_t most = INT64_MIN;
  for (std::size_t i = 0; i < half; ++i) {
    const std::int64_t a = to_signed(ranks[i]);
    const std::int64_t b = to_signed(upper[i]);
    least = std::min(least, a < b ? a : b);
    most = std::max(most, a < b ? b : a);
  }
  return {to_rank(least), to_rank(most)};
}

void cells_64(std::span<const std::uint64_t> ranks, rank_range range, unsigned shift,
              std::uint16_t* cells) {
  const std::int64_t least = to_signed(range.least);
  const std::int64_t most = to_signed(range.most);
  for (const std::uint64_t rank : ranks) {
    const std::int64_t inside = std::min(std::max(to_signed(rank), least), most);
    *cells++ = static_cast<std::uint16_t>(
        (static_cast<std::uint64_t>(inside) - static_cast<std::uint64_t>(least)) >> shift);
  }
}

// Highway exports no templates.
constexpr auto& bits_64_32 = add_bits_of<std::uint64_t, std::uint32_t>;
constexpr auto& bits_64_64 = add_bits_of<std::uint64_t, std::uint64_t>;
constexpr auto& ties_32 = ties_in<std::uint32_t>;
constexpr auto& ties_64 = ties_in<std::uint64_t>;

} // namespace squaresort::detail::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace squaresort::detail {

HWY_EXPORT(range_64);
HWY_EXPORT(cells_64);
HWY_EXPORT(bits_64_32);
HWY_EXPORT(bits_64_64);
HWY_EXPORT(ties_32);
HWY_EXPORT(ties_64);

rank_range range_of(std::span<const std::uint64_t> ranks) {
  return HWY_DYNAMIC_DISPATCH(range_64)(ranks);
}

void find_cells(std::span<const std::uint64_t> ranks, rank_range range, unsigned shift,
                std::uint16_t* cells) {
  HWY_DYNAMIC_DISPATCH(cells_64)(ranks, range, shift, cells);
}

void add_bits(std::span<const std::uint64_t> values, bit_move move, std::uint32_t* entries) {
  HWY_DYNAMIC_DISPATCH(bits_64_32)(values, move, entries);
}
void add_bits(std::span<const std::uint64_t> values, bit_move move, std::uint64_t* entries) {
  HWY_DYNAMIC_DISPATCH(bits_64_64)(values, move, entries);
}

std::size_t count_ties(std::span<const std::uint32_t> entries, unsigned index_bits) {
  return HWY_DYNAMIC_DISPATCH(ties_32)(entries, index_bits);
}
std::size_t count_ties(std::span<const std::uint64_t> entries, unsigned index_bits) {
  return HWY_DYNAMIC_DISPATCH(ties_64)(entries, index_bits);
}

} // namespace squaresort::detail
#endif
