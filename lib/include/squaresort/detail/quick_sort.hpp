#pragma once

#include <squaresort/detail/bytes.hpp>

#include <algorithm>
#include <array>
#include <bit>
#include <iterator>
#include <type_traits>
#include <utility>

namespace squaresort::detail {

// Unlike std::sort, pdqsort and IPS4o, nothing here leans on the comparator to stop a loop, and
// elements move only between comparisons. So whatever it answers or throws, the range stays a
// permutation and the sort ends.

/// Small plain values, which are best moved unconditionally rather than behind a branch.
template <class It>
concept cheap_to_move =
    std::is_trivially_copyable_v<std::iter_value_t<It>> &&
    std::is_copy_constructible_v<std::iter_value_t<It>> &&
    std::is_copy_assignable_v<std::iter_value_t<It>> &&
    std::is_lvalue_reference_v<std::iter_reference_t<It>> && sizeof(std::iter_value_t<It>) <= 64;

/// Moving without branches only pays if the comparator has none of its own. If it has, they are
/// mispredicted anyway, and it is better to make them easier to predict.
enum class branches : std::uint8_t { avoided, taken };

inline constexpr std::ptrdiff_t max_network_size = 16;

/// Batcher's odd-even merge network for each size.
struct sorting_network {
  std::size_t size = 0;
  std::array<std::array<std::uint8_t, 2>, 64> pairs{};
};

inline constexpr auto sorting_networks = [] {
  std::array<sorting_network, max_network_size + 1> networks{};
  for (std::size_t n = 2; n < networks.size(); ++n) {
    for (std::size_t merged = 1; merged < n; merged *= 2) {
      for (std::size_t gap = merged; gap > 0; gap /= 2) {
        for (std::size_t low = gap % merged; low + gap < n; ++low) {
          const bool in_lower_half = (low - gap % merged) / gap % 2 == 0;
          if (in_lower_half && low / (2 * merged) == (low + gap) / (2 * merged)) {
            networks[n].pairs[networks[n].size++] = {static_cast<std::uint8_t>(low),
                                                     static_cast<std::uint8_t>(low + gap)};
          }
        }
      }
    }
  }
  return networks;
}();

/// Swaps by masks, since compilers turn a conditional swap into a branch.
template <class T> void swap_if(bool condition, T& a, T& b) {
  using word =
      std::conditional_t<sizeof(T) % 8 == 0, std::uint64_t,
                         std::conditional_t<sizeof(T) % 4 == 0, std::uint32_t, std::uint8_t>>;
  const auto mask = static_cast<word>(-static_cast<word>(condition));
  auto* const x = reinterpret_cast<char*>(std::addressof(a));
  auto* const y = reinterpret_cast<char*>(std::addressof(b));
  for (std::size_t at = 0; at < sizeof(T); at += sizeof(word)) {
    const word from_x = load<word>(x + at);
    const word from_y = load<word>(y + at);
    const auto difference = static_cast<word>((from_x ^ from_y) & mask);
    store<word>(x + at, from_x ^ difference);
    store<word>(y + at, from_y ^ difference);
  }
}

/// Stable.
template <class It, class Less> void insertion_sort(It first, It last, Less& less) {
  for (It next = first; next != last; ++next) {
    It place = next;
    while (place != first && less(*next, *(place - 1))) --place;
    if (place == next) continue;
    std::iter_value_t<It> held = std::move(*next);
    std::move_backward(place, next, next + 1);
    *place = std::move(held);
  }
}

/// The same, holding the new element aside while it compares, so only for values that do not
/// mind being lost if `less` throws.
template <class It, class Less> void shifting_insertion_sort(It first, It last, Less& less) {
  for (It next = first; next != last; ++next) {
    const auto held = *next;
    It place = next;
    for (; place != first && less(held, place[-1]); --place) *place = place[-1];
    *place = held;
  }
}

template <branches Style = branches::avoided, class It, class Less>
void small_sort(It first, It last, Less& less) {
  if constexpr (Style == branches::taken) {
    shifting_insertion_sort(first, last, less);
  } else if constexpr (cheap_to_move<It>) {
    const sorting_network& network = sorting_networks[static_cast<std::size_t>(last - first)];
    for (std::size_t i = 0; i < network.size; ++i) {
      auto& low = first[network.pairs[i][0]];
      auto& high = first[network.pairs[i][1]];
      swap_if(less(high, low), low, high);
    }
  } else {
    insertion_sort(first, last, less);
  }
}

template <class It, class Less> void heap_sort(It first, It last, Less& less) {
  const auto sink = [&](std::ptrdiff_t node, std::ptrdiff_t size) {
    for (auto child = 2 * node + 1; child < size; child = 2 * node + 1) {
      if (child + 1 < size && less(first[child], first[child + 1])) ++child;
      if (!less(first[node], first[child])) return;
      std::iter_swap(first + std::exchange(node, child), first + child);
    }
  };
  for (auto node = (last - first) / 2; node-- > 0;) sink(node, last - first);
  for (auto size = last - first; size-- > 1;) {
    std::iter_swap(first, first + size);
    sink(0, size);
  }
}

/// The median of three spread elements, or of three such medians in a long range.
template <class It, class Less> It choose_pivot(It first, std::ptrdiff_t size, Less& less) {
  const std::ptrdiff_t eighth = size / 8;
  std::array<It, 3> picks{first, first + 4 * eighth, first + 7 * eighth};
  if (eighth >= 8) {
    for (It& pick : picks) pick = choose_pivot(pick, eighth, less);
  }
  const bool a_b = less(*picks[0], *picks[1]);
  const bool a_c = less(*picks[0], *picks[2]);
  const bool b_c = less(*picks[1], *picks[2]);
  return picks[static_cast<std::size_t>(a_b == a_c) * (1 + static_cast<std::size_t>(a_b != b_c))];
}

/// A pivot near the first fifth. It takes more comparisons, but their branches mostly go one way.
template <class It, class Less> It choose_low_pivot(It first, std::ptrdiff_t size, Less& less) {
  // The second least of nine, or the least of three in a short range.
  const std::ptrdiff_t count = size < 128 ? 3 : 9;
  const std::ptrdiff_t stride = size / count;
  It least = first + stride / 2;
  It second = least + stride;
  if (less(*second, *least)) std::swap(least, second);
  for (std::ptrdiff_t i = 2; i < count; ++i) {
    const It other = first + stride / 2 + i * stride;
    if (!less(*other, *second)) continue;
    second = less(*other, *least) ? std::exchange(least, other) : other;
  }
  return count == 3 ? least : second;
}

/// Moves the elements after `pivot` for which `goes_left(element, *pivot)` holds to its left, and
/// returns its new place.
template <branches Style = branches::avoided, class It, class Predicate>
It partition_around(It pivot, It last, Predicate goes_left) {
  It boundary = pivot + 1;
  if constexpr (cheap_to_move<It> && Style == branches::avoided) {
    auto key = *pivot;
    It next = boundary;
    const auto step = [&] {
      const bool left = goes_left(*next, key);
      const auto value = *next;
      *next++ = *boundary;
      *boundary = value;
      boundary += left;
    };
    for (auto rounds = (last - next) / 4; rounds > 0; --rounds) {
      step();
      step();
      step();
      step();
    }
    while (next != last) step();
  } else {
    for (;; ++boundary) {
      while (boundary != last && goes_left(*boundary, *pivot)) ++boundary;
      if (boundary == last) break;
      do {
        --last;
      } while (last != boundary && !goes_left(*last, *pivot));
      if (boundary == last) break;
      std::iter_swap(boundary, last);
    }
  }
  if (--boundary != pivot) std::iter_swap(pivot, boundary);
  return boundary;
}

template <branches Style, class It, class Less>
void quick_sort_within(It first, It last, Less& less, bool follows_pivot, int depth_left) {
  while (last - first > max_network_size) {
    if (depth_left-- == 0) return heap_sort(first, last, less);
    const It pivot = Style == branches::avoided ? choose_pivot(first, last - first, less)
                                                : choose_low_pivot(first, last - first, less);
    if (pivot != first) std::iter_swap(first, pivot);
    if (follows_pivot && !less(*(first - 1), *first)) {
      // The pivot equals the one before this range, so all its equals are done in one pass.
      first = partition_around<Style>(first, last,
                                      [&](auto&& x, auto&& key) { return !less(key, x); }) +
              1;
      follows_pivot = false;
      continue;
    }
    const It middle = partition_around<Style>(
        first, last, [&](auto&& x, auto&& key) -> bool { return less(x, key); });
    quick_sort_within<Style>(first, middle, less, follows_pivot, depth_left);
    first = middle + 1;
    follows_pivot = true;
  }
  small_sort<Style>(first, last, less);
}

/// An introsort. Not stable. `less` returns bool.
template <branches Style = branches::avoided, class It, class Less>
void quick_sort(It first, It last, Less& less) {
  const auto depth = static_cast<int>(std::bit_width(static_cast<std::size_t>(last - first)));
  quick_sort_within<Style>(first, last, less, false, (Style == branches::avoided ? 2 : 8) * depth);
}

} // namespace squaresort::detail
