#pragma once

#include <squaresort/detail/quick_sort.hpp>

#include <span>
#include <vector>

namespace squaresort::detail {

/// Merges two sorted ranges of plain values into `out`, stably and without branches. It works
/// from both ends at once, because each end is one chain of dependent loads.
template <class T, class Less>
void merge_two(std::span<const T> left, std::span<const T> right, T* out, Less& less) {
  const T* a = left.data();
  const T* b = right.data();
  const T* a_end = a + left.size();
  const T* b_end = b + right.size();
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
  T* out_end = out + left.size() + right.size();
  // In this many steps the two ends cannot meet, whatever the comparator answers.
  for (auto steps = std::min(a_end - a, b_end - b) / 2; steps > 0;
       steps = std::min(a_end - a, b_end - b) / 2) {
    for (; steps > 0; --steps) {
      if constexpr (std::is_pointer_v<T>) { // They stand for large records.
        constexpr std::ptrdiff_t ahead = 4;
        if (steps > ahead) {
          for (const T next : {a[ahead], b[ahead], a_end[-ahead], b_end[-ahead]})
            __builtin_prefetch(next);
        }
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

/// `merge_two` under one order, for `merge_runs`.
template <class Less> auto merging_by(Less& less) {
  return [&less](auto left, auto right, auto* out) { merge_two(left, right, out, less); };
}

/// Merges sorted `runs` into `out` by a tree of calls of `merge(left, right, out)`. `spare` has
/// room for as many; neither holds a run.
template <class T, class Merge>
void merge_runs(std::span<const std::span<const T>> runs, T* out, T* spare, const Merge& merge) {
  if (runs.size() == 1) {
    std::ranges::copy(runs.front(), out);
    return;
  }
  std::size_t used = 0;
  const auto merged = [&](std::span<const std::span<const T>> half) -> std::span<const T> {
    if (half.size() == 1) return half.front();
    const std::size_t start = used;
    for (const auto& run : half) used += run.size();
    merge_runs(half, spare + start, out + start, merge);
    return {spare + start, used - start};
  };
  const auto left = merged(runs.first(runs.size() / 2));
  const auto right = merged(runs.subspan(runs.size() / 2));
  merge(left, right, out);
}

/// Sorts `in` into `out`, stably. `spare` has room for as many; the three do not overlap.
template <class T, class Less>
void merge_sort(std::span<const T> in, T* out, T* spare, Less& less) {
  if (in.size() <= 8) {
    // Exchanging only neighbours keeps equal values in order.
    std::ranges::copy(in, out);
    for (std::size_t round = 0; round < in.size(); ++round) {
      for (std::size_t i = round % 2; i + 1 < in.size(); i += 2)
        swap_if(less(out[i + 1], out[i]), out[i], out[i + 1]);
    }
    return;
  }
  const std::size_t half = in.size() / 2;
  merge_sort(in.first(half), spare, out, less);
  merge_sort(in.subspan(half), spare + half, out + half, less);
  if (less(spare[half], spare[half - 1]))
    merge_two<T>({spare, half}, {spare + half, in.size() - half}, out, less);
  else std::copy_n(spare, in.size(), out);
}

/// Views bytes as the values that they hold.
template <class T> std::span<const T> values_in(std::string_view bytes) {
  return {reinterpret_cast<const T*>(bytes.data()), bytes.size() / sizeof(T)};
}

template <class T> std::span<T> mutable_values_in(std::span<char> bytes) {
  return {reinterpret_cast<T*>(bytes.data()), bytes.size() / sizeof(T)};
}

/// `merge_runs` for slices of bytes.
template <class T, class Merge>
void merge_slices(std::span<const std::string_view> slices, char* out, std::span<char> workspace,
                  const Merge& merge) {
  std::vector<std::span<const T>> runs(slices.size());
  std::ranges::transform(slices, runs.begin(), values_in<T>);
  merge_runs<T>(runs, reinterpret_cast<T*>(out), mutable_values_in<T>(workspace).data(), merge);
}

} // namespace squaresort::detail
