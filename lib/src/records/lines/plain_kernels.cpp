// The two vector kernels that the orders of lines call, in plain C++. They are for sqsort alone,
// since loading Highway takes longer than sorting a short input.
#ifdef SQUARESORT_PLAIN_KERNELS

#include "records/kernels/simd_sort.hpp"
#include "support/byte_marks.hpp"

#include <algorithm>
#include <numeric>

namespace squaresort::detail {

void mark_bytes(std::string_view text, char wanted, std::uint64_t* marks) {
  std::fill_n(marks, divide_up(text.size(), 64), 0);
  for (std::size_t at = 0; (at = text.find(wanted, at)) != std::string_view::npos; ++at)
    marks[at / 64] |= std::uint64_t{1} << at % 64;
}

/// Deals the keys by the top bits of their range, and does the same within each heap.
void simd_sort(std::span<std::uint64_t> keys, std::uint64_t* spare) {
  constexpr std::size_t few = 24;
  if (keys.size() <= few) return std::sort(keys.begin(), keys.end());
  if (std::ranges::is_sorted(keys)) return;
  const auto [least, most] = std::ranges::minmax(keys);
  constexpr int most_bits = 10;
  const int bits = std::min(static_cast<int>(std::bit_width(keys.size())) - 1, most_bits);
  const int shift = std::max(static_cast<int>(std::bit_width(most - least)) - bits, 0);
  std::array<std::uint32_t, (1U << most_bits) + 1> all_places; // NOLINT(*-member-init)
  const std::span places = std::span(all_places).first(((most - least) >> shift) + 2);
  std::ranges::fill(places, 0);
  for (const std::uint64_t key : keys) ++places[((key - least) >> shift) + 1];
  std::partial_sum(places.begin(), places.end(), places.begin());
  for (const std::uint64_t key : keys) spare[places[(key - least) >> shift]++] = key;
  std::copy_n(spare, keys.size(), keys.begin());
  std::size_t begin = 0;
  for (const std::size_t end : places) {
    if (end - begin > 1) simd_sort(keys.subspan(begin, end - begin), spare);
    begin = end;
  }
}

} // namespace squaresort::detail

#endif
