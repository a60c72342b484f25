#pragma once

#include <squaresort/detail/bytes.hpp>

#include <bit>
#include <concepts>
#include <limits>
#include <type_traits>

namespace squaresort::detail {

static_assert(std::endian::native == std::endian::little, "squaresort needs a little-endian CPU");

enum class number_kind : std::uint8_t { unsigned_integer, signed_integer, floating_point };

struct number_type {
  number_kind kind = number_kind::unsigned_integer;
  std::size_t num_bytes = 8;
  bool big_endian = false;

  bool operator==(const number_type&) const = default;
};

/// The C++ types that a `number_type` can describe.
template <class T>
concept plain_number = (std::integral<T> || std::floating_point<T>) && sizeof(T) <= 8;

template <plain_number T>
inline constexpr number_type number_type_of{std::floating_point<T> ? number_kind::floating_point
                                            : std::is_signed_v<T>  ? number_kind::signed_integer
                                                                   : number_kind::unsigned_integer,
                                            sizeof(T)};

/// Calls `use` with a zero of the unsigned type of this width.
template <class Use> decltype(auto) with_unsigned(std::size_t num_bytes, Use&& use) {
  if (num_bytes == 1) return use(std::uint8_t{});
  if (num_bytes == 2) return use(std::uint16_t{});
  if (num_bytes == 4) return use(std::uint32_t{});
  return use(std::uint64_t{});
}

template <std::unsigned_integral U> constexpr U swap_bytes(U value) {
  if constexpr (sizeof(U) == 1) return value;
  else if constexpr (sizeof(U) == 2) return __builtin_bswap16(value);
  else if constexpr (sizeof(U) == 4) return __builtin_bswap32(value);
  else return __builtin_bswap64(value);
}

/// A one-to-one map from a number's bits to unsigned integers in the numbers' order. Floats ascend
/// from -inf through -0 and +0 to +inf, and then come the NaNs.
template <std::unsigned_integral U> struct number_ranks {
  static constexpr U sign = U{1} << (8 * sizeof(U) - 1);
  static constexpr U nans_of_one_sign =
      static_cast<U>((std::uint64_t{1} << (sizeof(U) == 8 ? 52U : 23U)) - 1);
  static constexpr U first_nan = static_cast<U>(0U - 2 * nans_of_one_sign);

  /// All ones if the top bit is set, else zero.
  static constexpr U spread_sign(U bits) {
    return static_cast<U>(0U - (bits >> (8 * sizeof(U) - 1)));
  }

  static constexpr U rank(number_kind kind, U bits) {
    if (kind == number_kind::unsigned_integer) return bits;
    if (kind == number_kind::signed_integer) return bits ^ sign;
    // Flipping puts the negative NaNs first; subtracting their number wraps them round to the end.
    return static_cast<U>((bits ^ (spread_sign(bits) | sign)) - nans_of_one_sign);
  }

  static constexpr U bits(number_kind kind, U ranked) {
    if (kind != number_kind::floating_point) return rank(kind, ranked);
    const auto flipped = static_cast<U>(ranked + nans_of_one_sign);
    return flipped ^ (spread_sign(static_cast<U>(~flipped)) | sign);
  }
};

/// The rank of the number stored at `place`, as a sort key: all NaNs are one key.
inline std::uint64_t number_key(const number_type& type, const char* place) {
  if (type.kind != number_kind::floating_point && type.num_bytes == 8 && !type.big_endian) {
    return number_ranks<std::uint64_t>::rank(
        type.kind, load<std::uint64_t>(place)); // The commonest, kept inline.
  }
  return with_unsigned(type.num_bytes, [&]<class U>(U) -> std::uint64_t {
    const U stored = load<U>(place);
    const U rank = number_ranks<U>::rank(type.kind, type.big_endian ? swap_bytes(stored) : stored);
    return type.kind == number_kind::floating_point && rank > number_ranks<U>::first_nan
               ? number_ranks<U>::first_nan
               : rank;
  });
}

} // namespace squaresort::detail
