#include "records/kernels/simd_kernels.hpp"

#include <squaresort/detail/kernels/quick_sort.hpp>

#include <algorithm>
#include <array>
#include <limits>

// Highway compiles the rest of this file once for each instruction set.
#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "records/kernels/simd_kernels.cpp"
#include <hwy/foreach_target.h>

#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace squaresort::detail::HWY_NAMESPACE {
namespace hn = hwy::HWY_NAMESPACE;

/// Only on x86 does the compiler map wider vectors of its own to registers. With SVE of 256 bits
/// they would become scalar code.
constexpr std::size_t vector_bytes =
    HWY_ARCH_X86 ? std::clamp<std::size_t>(HWY_LANES(std::uint8_t), 16, 64) : 16;

/// Sorting networks on keys in registers. They use the compiler's own vectors, because Highway
/// 1.0.3 has no shuffle of two vectors.
template <class T> struct network {
  static constexpr std::size_t lanes = vector_bytes / sizeof(T);
  /// Before AVX-512, x86 compares 64-bit lanes only as signed, so there the top bit is flipped.
  static constexpr bool flips = HWY_ARCH_X86 && sizeof(T) == 8 && vector_bytes < 64;
  static constexpr T flip = flips ? T{1} << (8 * sizeof(T) - 1) : 0;
  using key = std::conditional_t<flips, std::make_signed_t<T>, T>;
  using native [[gnu::vector_size(vector_bytes)]] = key;
  struct vector {
    native keys;
  };

  template <std::size_t Count> static HWY_INLINE std::array<vector, Count> load(const T* from) {
    std::array<vector, Count> all;
#pragma GCC unroll 16
    for (std::size_t i = 0; i < Count; ++i) {
      std::memcpy(&all[i].keys, from + i * lanes, vector_bytes);
      all[i].keys ^= static_cast<key>(flip);
    }
    return all;
  }

  template <std::size_t Count>
  static HWY_INLINE void store(const std::array<vector, Count>& all, T* to) {
#pragma GCC unroll 16
    for (std::size_t i = 0; i < Count; ++i) {
      const native keys = all[i].keys ^ static_cast<key>(flip);
      std::memcpy(to + i * lanes, &keys, vector_bytes);
    }
  }

  /// Leaves the lane-wise minima in `low`, and the maxima in `high`.
  static HWY_INLINE void order(vector& low, vector& high) {
    const native a = low.keys;
    const native b = high.keys;
    if constexpr (flips) {
      const native difference = (a ^ b) & (b < a);
      low.keys = a ^ difference;
      high.keys = b ^ difference;
    } else {
      low.keys = a < b ? a : b;
      high.keys = a < b ? b : a;
    }
  }

  /// The lanes of `b` are numbered after those of `a`.
  template <std::size_t... From> static HWY_INLINE native shuffle(native a, native b) {
#if __has_builtin(__builtin_shufflevector)
    return __builtin_shufflevector(a, b, From...);
#else // GCC 11
    return __builtin_shuffle(a, b, native{static_cast<key>(From)...});
#endif
  }

  template <std::size_t... Lane>
  static HWY_INLINE vector reverse(const vector& a, std::index_sequence<Lane...>) {
    return {shuffle<(lanes - 1 - Lane)...>(a.keys, a.keys)};
  }

  /// Puts lanes that were `Distance` apart in one vector side by side in the two.
  template <std::size_t Distance, std::size_t... Lane>
  static HWY_INLINE void pair_up(vector& a, vector& b, std::index_sequence<Lane...>) {
    const native low =
        shuffle<((Lane & Distance) != 0 ? lanes + Lane - Distance : Lane)...>(a.keys, b.keys);
    b.keys = shuffle<((Lane & Distance) != 0 ? lanes + Lane : Lane + Distance)...>(a.keys, b.keys);
    a.keys = low;
  }

  template <std::size_t... Lane>
  static HWY_INLINE void interleave(vector& a, vector& b, std::index_sequence<Lane...>) {
    const native low = shuffle<(Lane / 2 + Lane % 2 * lanes)...>(a.keys, b.keys);
    b.keys = shuffle<(Lane / 2 + Lane % 2 * lanes + lanes / 2)...>(a.keys, b.keys);
    a.keys = low;
  }

  static constexpr auto each_lane = std::make_index_sequence<lanes>();

  /// Sorts two vectors that are each bitonic. Taking two at once lets every lane of each minimum
  /// and maximum count; one interleave undoes all the pairings.
  template <std::size_t Distance> static HWY_INLINE void sort_bitonic_lanes(vector& a, vector& b) {
    if constexpr (Distance == 0) {
      interleave(a, b, each_lane);
    } else {
      pair_up<Distance>(a, b, each_lane);
      order(a, b);
      sort_bitonic_lanes<Distance / 2>(a, b);
    }
  }

  /// Sorts `Count` vectors that together are bitonic.
  template <std::size_t Count> static HWY_INLINE void sort_bitonic(vector* all) {
#pragma GCC unroll 16
    for (std::size_t i = 0; i < Count / 2; ++i) order(all[i], all[i + Count / 2]);
    if constexpr (Count == 2) {
      sort_bitonic_lanes<lanes / 2>(all[0], all[1]);
    } else {
      sort_bitonic<Count / 2>(all);
      sort_bitonic<Count / 2>(all + Count / 2);
    }
  }

  static constexpr std::size_t block_vectors = max_network_size;
  static constexpr std::size_t block_keys = block_vectors * lanes;

  /// Sorts `Count` vectors that hold sorted runs of `block_vectors` keys.
  template <std::size_t Count> static HWY_INLINE void merge_runs(vector* all) {
    if constexpr (Count * lanes > block_vectors) {
      merge_runs<Count / 2>(all);
      merge_runs<Count / 2>(all + Count / 2);
      std::array<vector, Count / 2> descending;
#pragma GCC unroll 16
      for (std::size_t i = 0; i < Count / 2; ++i)
        descending[i] = reverse(all[Count - 1 - i], each_lane);
#pragma GCC unroll 16
      for (std::size_t i = 0; i < Count / 2; ++i) all[Count / 2 + i] = descending[i];
      sort_bitonic<Count>(all);
    }
  }

  /// Sorts each lane across the vectors, transposes the lanes into runs, and merges those.
  static HWY_NOINLINE void sort_full_block(const T* from, T* to) {
    auto all = load<block_vectors>(from);
    // Blocks follow each other, but with so much work between them that the CPU does not see it.
    for (std::size_t at = 0; at < block_keys * sizeof(T); at += 64)
      __builtin_prefetch(reinterpret_cast<const char*>(from) + 2 * kib + at);
    constexpr sorting_network across = make_sorting_networks()[block_vectors];
#pragma GCC unroll 64
    for (std::size_t i = 0; i < across.size; ++i)
      order(all[across.pairs[i][0]], all[across.pairs[i][1]]);
#pragma GCC unroll 4
    for (std::size_t stride = 1; stride < block_vectors; stride *= 2) {
      std::array<vector, block_vectors> next;
#pragma GCC unroll 16
      for (std::size_t i = 0; i < block_vectors / 2; ++i) {
        next[2 * i] = all[i];
        next[2 * i + 1] = all[i + block_vectors / 2];
        interleave(next[2 * i], next[2 * i + 1], each_lane);
      }
#pragma GCC unroll 16
      for (std::size_t i = 0; i < block_vectors; ++i) all[i] = next[i];
    }
    merge_runs<block_vectors>(all.data());
    store(all, to);
  }

  /// Takes `Count` vectors from each of two ascending ranges, and writes the lesser or the greater
  /// half of those keys, sorted. Returns how many of the lesser half come from `b`.
  ///
  /// Against one side reversed, the lane-wise minima are the lesser half, and the comparison counts
  /// each side's share. Only that count delays the next step.
  template <std::size_t Count, bool Lesser>
  static HWY_INLINE std::size_t merge_step(const T* a, const T* b, T* out) {
    auto low = load<Count>(a);
    const auto other = load<Count>(b);
    const hn::CappedTag<key, lanes> tag;
    std::size_t from_b = 0;
#pragma GCC unroll 16
    for (std::size_t i = 0; i < Count; ++i) {
      vector high = reverse(other[Count - 1 - i], each_lane);
      for (std::size_t lane = 0; lane < lanes; lane += hn::MaxLanes(tag)) {
        from_b += hn::CountTrue(tag, hn::Lt(hn::LoadU(tag, lanes_of(high).data() + lane),
                                            hn::LoadU(tag, lanes_of(low[i]).data() + lane)));
      }
      order(low[i], high);
      if constexpr (!Lesser) low[i] = high;
    }
    sort_bitonic<Count>(low.data());
    store(low, out);
    return from_b;
  }

  static HWY_INLINE std::array<key, lanes> lanes_of(const vector& a) {
    return __builtin_bit_cast(std::array<key, lanes>, a.keys);
  }
};

template <class T> void sort_block(std::span<const T> keys, T* out) {
  if (keys.size() == network<T>::block_keys) return network<T>::sort_full_block(keys.data(), out);
  std::array<T, network<T>::block_keys> padded;
  padded.fill(std::numeric_limits<T>::max());
  std::ranges::copy(keys, padded.begin());
  network<T>::sort_full_block(padded.data(), padded.data());
  std::copy_n(padded.begin(), keys.size(), out);
}

template <class T> void merge_few(std::span<const T> few, std::span<const T> many, T* out) {
  auto next = many.begin();
  for (const T key : few) {
    while (next != many.end() && *next < key) *out++ = *next++;
    *out++ = key;
  }
  std::copy(next, many.end(), out);
}

/// Works from both ends, since each end is a chain of dependent loads. Where the two overlap in
/// the middle they write the same keys, so most merges have no remainder.
template <class T, std::size_t Count = 4>
void merge(std::span<const T> left, std::span<const T> right, T* out) {
  constexpr auto step = static_cast<std::ptrdiff_t>(Count * network<T>::lanes);
  auto a = left.begin();
  auto b = right.begin();
  auto a_end = left.end();
  auto b_end = right.end();
  T* out_end = out + left.size() + right.size();
  for (; out < out_end; out += step, out_end -= step) {
    if (left.end() - a < step || right.end() - b < step || a_end - left.begin() < step ||
        b_end - right.begin() < step) {
      if constexpr (Count > 2) return merge<T, Count / 2>({a, a_end}, {b, b_end}, out);
      else if (a_end - a < b_end - b) return merge_few<T>({a, a_end}, {b, b_end}, out);
      else return merge_few<T>({b, b_end}, {a, a_end}, out);
    }
    const auto least_from_b = static_cast<std::ptrdiff_t>(
        network<T>::template merge_step<Count, true>(&a[0], &b[0], out));
    const auto most_from_a =
        static_cast<std::ptrdiff_t>(network<T>::template merge_step<Count, false>(
            &a_end[-step], &b_end[-step], out_end - step));
    a += step - least_from_b;
    b += least_from_b;
    a_end -= most_from_a;
    b_end -= step - most_from_a;
  }
}

template <class T> std::size_t run_length(std::span<const T> keys) {
  const hn::ScalableTag<T> tag;
  std::size_t at = 1;
  while (at + hn::Lanes(tag) <= keys.size() &&
         hn::AllFalse(tag, hn::Lt(hn::LoadU(tag, &keys[at]), hn::LoadU(tag, &keys[at - 1]))))
    at += hn::Lanes(tag);
  while (at < keys.size() && keys[at - 1] <= keys[at]) ++at;
  return at;
}

template <class T> simd_kernels<T> kernels() {
  return {sort_block<T>, merge<T>, run_length<T>, network<T>::block_keys};
}

// Highway exports no templates.
void get_32(simd_kernels<std::uint32_t>& found) { found = kernels<std::uint32_t>(); }
void get_64(simd_kernels<std::uint64_t>& found) { found = kernels<std::uint64_t>(); }

} // namespace squaresort::detail::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace squaresort::detail {

HWY_EXPORT(get_32);
HWY_EXPORT(get_64);

template <class T> simd_kernels<T> best_simd_kernels() {
  simd_kernels<T> found{};
  if constexpr (sizeof(T) == 4) HWY_DYNAMIC_DISPATCH(get_32)(found);
  else HWY_DYNAMIC_DISPATCH(get_64)(found);
  return found;
}

template simd_kernels<std::uint32_t> best_simd_kernels();
template simd_kernels<std::uint64_t> best_simd_kernels();

} // namespace squaresort::detail
#endif
