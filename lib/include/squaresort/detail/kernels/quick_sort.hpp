#pragma once

#include <squaresort/detail/bits.hpp>
#include <squaresort/detail/core.hpp>

#include <algorithm>
#include <array>
#include <iterator>
#include <memory>

// Unlike std::sort, pdqsort and IPS4o, nothing here leans on the comparator to stop a loop, and
// elements move only between comparisons. So whatever it answers or throws, the range stays a
// permutation and the sort ends.
namespace squaresort {
namespace detail {

template <class It> using value_of = typename std::iterator_traits<It>::value_type;

/// Small plain values, which are best moved unconditionally rather than behind a branch.
template <class It>
struct cheap_to_move : flag<std::is_trivially_copyable<value_of<It>>::value &&
                            std::is_copy_constructible<value_of<It>>::value &&
                            std::is_copy_assignable<value_of<It>>::value &&
                            std::is_lvalue_reference<decltype(*std::declval<It&>())>::value &&
                            sizeof(value_of<It>) <= 64> {};

constexpr std::ptrdiff_t max_network_size = 16;

struct sorting_network {
  std::size_t size;
  std::array<std::array<std::uint8_t, 2>, 64> pairs;
};
using network_table = std::array<sorting_network, max_network_size + 1>;

/// Batcher's odd-even merge network for each size.
SQUARESORT_CONSTEXPR20 network_table make_sorting_networks() {
  network_table networks{};
  for (std::size_t n = 2; n < networks.size(); ++n) {
    for (std::size_t merged = 1; merged < n; merged *= 2) {
      for (std::size_t gap = merged; gap > 0; gap /= 2) {
        for (std::size_t low = gap % merged; low + gap < n; ++low) {
          const bool in_lower_half = (low - gap % merged) / gap % 2 == 0;
          if (in_lower_half && low / (2 * merged) == (low + gap) / (2 * merged)) {
            networks[n].pairs[networks[n].size++] = {
                {static_cast<std::uint8_t>(low), static_cast<std::uint8_t>(low + gap)}};
          }
        }
      }
    }
  }
  return networks;
}

/// The table is a constant in C++20, and is written at run time before that.
SQUARESORT_BY_STANDARD inline const network_table& sorting_networks() {
  static const network_table networks = make_sorting_networks();
  return networks;
}

/// Swaps by masks, since compilers turn a conditional swap into a branch.
template <class T> void swap_if(bool condition, T& a, T& b) {
  using word = either<sizeof(T) % 8 == 0, std::uint64_t,
                      either<sizeof(T) % 4 == 0, std::uint32_t, std::uint8_t>>;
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

/// An introsort, in one of the styles of `branches`.
template <branches Style, class It, class Less> class quick_sorter {
public:
  static void sort(It first, It last, Less& less) {
    int depth = 0;
    for (auto size = last - first; size > 0; size /= 2) depth += Style == branches::avoided ? 2 : 8;
    sort_within(first, last, less, false, depth);
  }

private:
  // How elements move.
  struct by_masks {};
  struct by_copies {}; ///< A value is held aside, so it must not mind being lost if `less` throws.
  struct by_swaps {};
  using moving = either<Style == branches::taken, by_copies,
                        either<cheap_to_move<It>::value, by_masks, by_swaps>>;

  static void sort_within(It first, It last, Less& less, bool follows_pivot, int depth_left) {
    while (last - first > max_network_size) {
      if (depth_left-- == 0) return heap_sort(first, last, less);
      const It pivot = Style == branches::avoided ? choose_pivot(first, last - first, less)
                                                  : choose_low_pivot(first, last - first, less);
      if (pivot != first) std::iter_swap(first, pivot);
      if (follows_pivot && !less(*(first - 1), *first)) {
        // The pivot equals the one before this range, so all its equals are done in one pass.
        first = partition_around<true>(first, last, less) + 1;
        follows_pivot = false;
        continue;
      }
      const It middle = partition_around<false>(first, last, less);
      sort_within(first, middle, less, follows_pivot, depth_left);
      first = middle + 1;
      follows_pivot = true;
    }
    small_sort(first, last, less, moving());
  }

  static void small_sort(It first, It last, Less& less, by_masks /*style*/) {
    const sorting_network& network = sorting_networks()[static_cast<std::size_t>(last - first)];
    for (std::size_t i = 0; i < network.size; ++i) {
      auto& low = first[network.pairs[i][0]];
      auto& high = first[network.pairs[i][1]];
      swap_if(less(high, low), low, high);
    }
  }

  static void small_sort(It first, It last, Less& less, by_copies /*style*/) {
    for (It next = first; next != last; ++next) {
      const auto held = *next;
      It place = next;
      for (; place != first && less(held, place[-1]); --place) *place = place[-1];
      *place = held;
    }
  }

  static void small_sort(It first, It last, Less& less, by_swaps /*style*/) {
    for (It next = first; next != last; ++next) {
      It place = next;
      while (place != first && less(*next, *(place - 1))) --place;
      if (place == next) continue;
      value_of<It> held = std::move(*next);
      std::move_backward(place, next, next + 1);
      *place = std::move(held);
    }
  }

  static void heap_sort(It first, It last, Less& less) {
    const auto sink = [&](std::ptrdiff_t node, std::ptrdiff_t size) {
      for (auto child = 2 * node + 1; child < size; node = child, child = 2 * node + 1) {
        if (child + 1 < size && less(first[child], first[child + 1])) ++child;
        if (!less(first[node], first[child])) return;
        std::iter_swap(first + node, first + child);
      }
    };
    for (auto node = (last - first) / 2; node-- > 0;) sink(node, last - first);
    for (auto size = last - first; size-- > 1;) {
      std::iter_swap(first, first + size);
      sink(0, size);
    }
  }

  /// The median of three spread elements, or of three such medians in a long range.
  static It choose_pivot(It first, std::ptrdiff_t size, Less& less) {
    const std::ptrdiff_t eighth = size / 8;
    std::array<It, 3> picks{{first, first + 4 * eighth, first + 7 * eighth}};
    if (eighth >= 8) {
      for (It& pick : picks) pick = choose_pivot(pick, eighth, less);
    }
    const bool a_b = less(*picks[0], *picks[1]);
    const bool a_c = less(*picks[0], *picks[2]);
    const bool b_c = less(*picks[1], *picks[2]);
    return picks[static_cast<std::size_t>(a_b == a_c) * (1 + static_cast<std::size_t>(a_b != b_c))];
  }

  /// A pivot near the first fifth. It takes more comparisons, but their branches mostly go one way.
  static It choose_low_pivot(It first, std::ptrdiff_t size, Less& less) {
    // The second least of nine, or the least of three in a short range.
    const std::ptrdiff_t count = size < 128 ? 3 : 9;
    const std::ptrdiff_t stride = size / count;
    It least = first + stride / 2;
    It second = least + stride;
    if (less(*second, *least)) std::swap(least, second);
    for (std::ptrdiff_t i = 2; i < count; ++i) {
      const It other = first + stride / 2 + i * stride;
      if (!less(*other, *second)) continue;
      second = other;
      if (less(*second, *least)) std::swap(least, second);
    }
    return count == 3 ? least : second;
  }

  template <bool WithEquals, class Element, class Key>
  static bool goes_left(Element&& element, Key&& key, Less& less) {
    return WithEquals ? !less(key, element) : less(element, key);
  }

  /// Moves the lesser elements after `pivot` to its left, and returns its new place.
  template <bool WithEquals> static It partition_around(It pivot, It last, Less& less) {
    const It place =
        gather_left<WithEquals>(pivot, last, less, std::is_same<moving, by_masks>()) - 1;
    if (place != pivot) std::iter_swap(pivot, place);
    return place;
  }

  template <bool WithEquals>
  static It gather_left(It pivot, It last, Less& less, std::true_type /*without branches*/) {
    auto key = *pivot;
    It boundary = pivot + 1;
    It next = boundary;
    const auto step = [&] {
      const bool left = goes_left<WithEquals>(*next, key, less);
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
    return boundary;
  }

  template <bool WithEquals>
  static It gather_left(It pivot, It last, Less& less, std::false_type /*without branches*/) {
    for (It boundary = pivot + 1;; ++boundary) {
      while (boundary != last && goes_left<WithEquals>(*boundary, *pivot, less)) ++boundary;
      if (boundary == last) return boundary;
      do {
        --last;
      } while (last != boundary && !goes_left<WithEquals>(*last, *pivot, less));
      if (boundary == last) return boundary;
      std::iter_swap(boundary, last);
    }
  }
};

/// Not stable. `less` returns bool.
template <branches Style = branches::avoided, class It, class Less>
void quick_sort(It first, It last, Less& less) {
  quick_sorter<Style, It, Less>::sort(first, last, less);
}

} // namespace detail
} // namespace squaresort
