#pragma once

#include <squaresort/detail/require_cpp20.hpp>

#include <squaresort/detail/cache_oblivious.hpp>

#include <functional>

namespace squaresort {

/// SquareSort as published: the cache-oblivious algorithm, for random-access iterators over any
/// movable type. It is not stable, runs on the calling thread, and allocates room for a second copy
/// and four more bytes for each element. If `compare` throws, the range holds a permutation.
template <class Iterator, class Compare = std::less<>>
void sort_in_memory(Iterator first, Iterator last, Compare compare = {}) {
  auto less = [&compare](auto&& a, auto&& b) { return static_cast<bool>(compare(a, b)); };
  detail::cache_oblivious_sort<Iterator, decltype(less)>(less).sort(
      first, static_cast<std::size_t>(last - first));
}

} // namespace squaresort
