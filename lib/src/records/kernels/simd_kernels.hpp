#pragma once

#include <cstdint>
#include <span>

namespace squaresort::detail {

/// What `simd_sort` is made of, compiled for one instruction set.
template <class T> struct simd_kernels {
  /// Sorts `keys` into `out`, which may be the same place. There are at most `block_keys`.
  void (*sort_block)(std::span<const T> keys, T* out);
  /// Merges two ascending ranges into `out`.
  void (*merge)(std::span<const T> left, std::span<const T> right, T* out);
  /// The length of the ascending run at the front of `keys`, which are not empty.
  std::size_t (*run_length)(std::span<const T> keys);
  std::size_t block_keys;
};

/// Those for the best instruction set of this CPU. `T` has 32 or 64 bits.
template <class T> simd_kernels<T> best_simd_kernels();

} // namespace squaresort::detail
