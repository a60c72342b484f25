#pragma once

#include <algorithm>
#include <span>

namespace squaresort::detail {

/// A stable merge sort for what is probably in order. Then it compares only neighbours, once each,
/// and a fault among a few of them costs a few comparisons more. `spare` has room for half. `less`
/// always gets the later of two items first.
template <class T, class Less> void mending_sort(std::span<T> items, T* spare, const Less& less) {
  if (items.size() < 2) return;
  const std::size_t half = items.size() / 2;
  mending_sort(items.first(half), spare, less);
  mending_sort(items.subspan(half), spare, less);
  T* right = &items[half];
  if (!less(*right, items[half - 1])) return;

  // Only the end of the left half has to move. Steps that double find where that begins.
  std::size_t known = half - 1;
  std::size_t step = 1;
  for (; step <= known && less(*right, items[known - step]); step *= 2) known -= step;
  T* out =
      std::upper_bound(&items[step <= known ? known - step + 1 : 0], &items[known], *right, less);
  const T* left = spare;
  const T* const left_end = std::copy(out, right, spare);
  const T* const right_end = items.data() + items.size();
  *out++ = *right++;
  while (left != left_end && right != right_end) *out++ = less(*right, *left) ? *right++ : *left++;
  std::copy(left, left_end, out);
}

} // namespace squaresort::detail
