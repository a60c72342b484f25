#pragma once

#include <squaresort/detail/kernels/quick_sort.hpp>

namespace squaresort {
namespace detail {

/// Sorted values.
template <class T> using run = core::list<const T>;

/// A pointer stands for a large record, which is fetched ahead of its comparison.
template <class T> void fetch_ahead(T* record) { __builtin_prefetch(record); }
template <class T> void fetch_ahead(const T& /*value*/) {}

/// Merges two runs of plain values into `out`, stably and without branches. It works from both ends
/// at once, because each end is one chain of dependent loads.
template <class T, class Less> void merge_two(run<T> left, run<T> right, T* out, Less& less) {
  const T* a = left.begin();
  const T* b = right.begin();
  const T* a_end = left.end();
  const T* b_end = right.end();
  const auto pick = [](bool second, const T* x, const T* y) {
    swap_if(second, x, y);
    return x;
  };
  const auto take_least = [&] {
    const bool from_b = less(*b, *a);
    *out++ = *pick(from_b, a, b);
    a += !from_b;
    b += from_b;
  };
  T* out_end = out + left.size + right.size;
  // In this many steps the two ends cannot meet, whatever the comparator answers.
  for (auto steps = std::min(a_end - a, b_end - b) / 2; steps > 0;
       steps = std::min(a_end - a, b_end - b) / 2) {
    for (; steps > 0; --steps) {
      constexpr std::ptrdiff_t ahead = 4;
      if (std::is_pointer<T>::value && steps > ahead) {
        fetch_ahead(a[ahead]);
        fetch_ahead(b[ahead]);
        fetch_ahead(a_end[-ahead]);
        fetch_ahead(b_end[-ahead]);
      }
      take_least();
      const bool from_a = less(b_end[-1], a_end[-1]);
      *--out_end = pick(from_a, b_end, a_end)[-1];
      a_end -= from_a;
      b_end -= !from_a;
    }
  }
  while (a != a_end && b != b_end) take_least();
  std::copy(b, b_end, std::copy(a, a_end, out));
}

/// Merges `runs` into `out` by a tree of calls of `merge(left, right, out)`. `spare` has room for
/// as many; neither holds a run.
template <class T, class Merge>
void merge_runs(const run<T>* runs, std::size_t num_runs, T* out, T* spare, const Merge& merge) {
  if (num_runs == 1) {
    std::copy(runs->begin(), runs->end(), out);
    return;
  }
  std::size_t used = 0;
  const auto merged = [&](const run<T>* half, std::size_t count) -> run<T> {
    if (count == 1) return *half;
    const std::size_t start = used;
    for (std::size_t i = 0; i < count; ++i) used += half[i].size;
    detail::merge_runs(half, count, spare + start, out + start, merge);
    return {spare + start, used - start};
  };
  const run<T> left = merged(runs, num_runs / 2);
  const run<T> right = merged(runs + num_runs / 2, num_runs - num_runs / 2);
  merge(left, right, out);
}

/// Sorts the `size` values at `in` into `out`, stably. `spare` has room for as many; the three do
/// not overlap.
template <class T, class Less>
void merge_sort(const T* in, std::size_t size, T* out, T* spare, Less& less) {
  if (size <= 8) {
    // Exchanging only neighbours keeps equal values in order.
    std::copy_n(in, size, out);
    for (std::size_t round = 0; round < size; ++round) {
      for (std::size_t i = round % 2; i + 1 < size; i += 2)
        detail::swap_if(less(out[i + 1], out[i]), out[i], out[i + 1]);
    }
    return;
  }
  const std::size_t half = size / 2;
  detail::merge_sort(in, half, spare, out, less);
  detail::merge_sort(in + half, size - half, spare + half, out + half, less);
  if (less(spare[half], spare[half - 1]))
    detail::merge_two<T>({spare, half}, {spare + half, size - half}, out, less);
  else std::copy_n(spare, size, out);
}

} // namespace detail
} // namespace squaresort
