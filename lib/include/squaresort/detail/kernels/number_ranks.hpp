#pragma once

#include <squaresort/detail/bits.hpp>
#include <squaresort/detail/core.hpp>

namespace squaresort {
namespace detail {

/// The C++ types that the vector kernels can order.
template <class T>
struct is_plain_number : flag<(std::is_integral<T>::value && sizeof(T) <= 8) ||
                              std::is_same<T, float>::value || std::is_same<T, double>::value> {};

template <class T> constexpr number_kind number_kind_of() {
  return std::is_floating_point<T>::value ? number_kind::floating_point
         : std::is_signed<T>::value       ? number_kind::signed_integer
                                          : number_kind::unsigned_integer;
}

/// A one-to-one map from a number's bits to unsigned integers in the numbers' order. Floats ascend
/// from -inf through -0 and +0 to +inf, and then come the NaNs.
template <class U> struct number_ranks {
  static U rank(number_kind kind, U bits) {
    if (kind == number_kind::unsigned_integer) return bits;
    if (kind == number_kind::signed_integer) return bits ^ sign;
    // Flipping puts the negative NaNs first; subtracting their number wraps them round to the end.
    return static_cast<U>((bits ^ (spread_sign(bits) | sign)) - nans_of_one_sign);
  }

  static U bits(number_kind kind, U ranked) {
    if (kind != number_kind::floating_point) return rank(kind, ranked);
    const auto flipped = static_cast<U>(ranked + nans_of_one_sign);
    return flipped ^ (spread_sign(static_cast<U>(~flipped)) | sign);
  }

  /// The rank as a sort key: all NaNs are one key.
  static U key(number_kind kind, U bits) {
    const U ranked = rank(kind, bits);
    return kind == number_kind::floating_point && ranked > first_nan ? U{first_nan} : ranked;
  }

  /// All ones if the top bit is set, else zero.
  static U spread_sign(U bits) { return static_cast<U>(0U - (bits >> (8 * sizeof(U) - 1))); }

  static constexpr U sign = U{1} << (8 * sizeof(U) - 1);
  static constexpr U nans_of_one_sign =
      static_cast<U>((std::uint64_t{1} << (sizeof(U) == 8 ? 52U : 23U)) - 1);
  static constexpr U first_nan = static_cast<U>(0U - 2 * nans_of_one_sign);
};

/// Writes `rank_of(record)` for each of the records that start at `records`.
template <class Rank>
void read_each(const char* records, std::size_t stride, core::list<std::uint64_t> ranks,
               Rank rank_of) {
#pragma GCC unroll 4
  for (std::size_t i = 0; i < ranks.size; ++i) {
    // Slices are too short for the CPU to see them coming.
    __builtin_prefetch(records + (i + 128) * stride);
    ranks.data[i] = rank_of(records + i * stride);
  }
}

} // namespace detail
} // namespace squaresort
