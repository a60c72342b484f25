#pragma once

#include <squaresort/detail/kernels/cache_oblivious.hpp>

namespace squaresort {
namespace detail {

/// Makes a bool of a comparator's answer.
template <class Compare> struct boolean_less {
  Compare& compare;

  template <class A, class B> bool operator()(A&& a, B&& b) const {
    return static_cast<bool>(compare(a, b));
  }
};

} // namespace detail

/// SquareSort as published: the cache-oblivious algorithm, for random-access iterators over any
/// movable type. It is not stable, runs on the calling thread, and allocates room for a second copy
/// and four more bytes for each element. If `compare` throws, the range holds a permutation.
template <class Iterator, class Compare = detail::default_less>
void sort_in_memory(Iterator first, Iterator last, Compare compare = {}) {
  detail::boolean_less<Compare> less{compare};
  detail::cache_oblivious_sort<Iterator, decltype(less)>(less).sort(
      first, static_cast<std::size_t>(last - first));
}

} // namespace squaresort
